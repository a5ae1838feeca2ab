import type { Schema } from 'mongoose';
import { resourceName } from '../naming/resource-names.js';
import { kebabCase } from '../naming/words.js';
import { internalsOf } from './mongoose-internals.js';
import { modelNameOf } from './read-leaf.js';

export const ID_TYPES: ReadonlySet<string> = new Set([
  'ObjectId',
  'String',
  'Number',
  'Int32',
  'BigInt',
  'UUID',
  'Buffer',
  'Mixed',
]);

/** The surest first. The viewer resource's own name stands with `user`. */
const OWNER_NAMES = [
  /^(owner|owned-by)(-user)?$/,
  /^user$/,
  /^author$/,
  /^(creator|(created|posted|added|uploaded)-by)(-user)?$/,
];
/** Someone who acted on the document, or whom it is about. */
const BYSTANDER =
  /^(last-)?(updated|modified|edited|deleted|approved|reviewed|verified|resolved|closed|invited|referred|granted|revoked|banned|locked)-by|^(reported|target|blocked|banned|approver|reviewer|moderator|assignee|assigned)\b/;
const ID_WORDS = /-(id|ref|uid|uuid)$/;

/** The paths that may hold the owner's id. There is exactly one when the schema leaves little doubt. */
export function likelyOwnerPaths(schema: Schema, viewer: string, except: string = '_id'): string[] {
  const candidates = Object.entries(internalsOf(schema).paths).flatMap(
    ([path, { instance = '', options }]) => {
      if (
        path === '_id' ||
        path === except ||
        path.includes('$*') ||
        !ID_TYPES.has(instance) ||
        options?.refPath
      )
        return [];
      const target = modelNameOf(options?.ref);
      const refersToViewer = target !== undefined && isSameName(target, viewer);
      if (target !== undefined && !refersToViewer) return [];
      const words = kebabCase(path);
      const name = words.replace(ID_WORDS, '');
      // `author: String` is more often a name than an id.
      const holdsId = refersToViewer || instance === 'ObjectId' || instance === 'UUID' || name !== words;
      return holdsId ? { path, name: name === kebabCase(viewer) ? 'user' : name, refersToViewer } : [];
    },
  );
  const named = OWNER_NAMES.map((pattern) => candidates.filter(({ name }) => pattern.test(name)));
  const referring = candidates.filter(({ name, refersToViewer }) => refersToViewer && !BYSTANDER.test(name));
  return ([...named, referring].find((group) => group.length > 0) ?? []).map(({ path }) => path);
}

export function isSameName(model: string, resource: string): boolean {
  return resourceName(model).toLowerCase() === resource.toLowerCase();
}
