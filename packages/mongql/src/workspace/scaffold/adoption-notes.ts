import { OWNER } from '../../config/vocabulary.js';
import type { Resource } from '../../model/resource.js';
import { isGrantedByAuthorize } from '../../model/roles.js';
import { fieldsOf } from '../../model/traverse.js';
import { GLOBAL_CONFIG, resourceFile, type ResourceProject } from '../projects/project.js';
import type { Notes } from './tree.js';

export interface Outcome {
  readonly adopted: ReadonlyMap<ResourceProject, Resource>;
  /** The projects that were there already. */
  readonly kept: readonly string[];
  /** What was not adopted, each with its file and the reason. */
  readonly left: readonly string[];
  readonly otherViewer: string | undefined;
  readonly next: string;
}

/** Who can now read what, what was left, and how to open more. */
export function adoptionNotes({ adopted, kept, left, otherViewer, next }: Outcome): Notes {
  const resources = [...adopted.values()];
  const [first] = adopted.keys();
  const open = resources.filter(({ views }) => views.length > 0);
  const closed = resources.filter((resource) => !open.includes(resource)).map(({ name }) => name);
  const width = Math.max(...open.map(({ name }) => name.length));
  return [
    ...(first
      ? [
          `Adopted ${resources.length} ${resources.length === 1 ? 'model' : 'models'}. ${whoWrites(resources)}`,
          ...(open.length > 0 ? ['Who can read:'] : []),
          ...open.map((resource) => `  ${resource.name.padEnd(width)}  ${readersOf(resource)}`),
          ...(closed.length > 0 ? [`Nobody can read these, which have no owner: ${closed.join(', ')}.`] : []),
          `To open more, edit a config file, such as ${resourceFile(first, 'config.ts')}:`,
          `  to let others read:      readers: 'signedIn', or 'anyone'`,
          `  to let the owner write:  roles: { owner: { can: ['create', 'update', 'delete'] } }`,
          `  to name an owner path:   owner: 'author'`,
        ]
      : []),
    ...(otherViewer
      ? [
          `People seem to sign in as ${otherViewer}. If so, set "viewer: '${otherViewer}'" in ${GLOBAL_CONFIG}.`,
        ]
      : []),
    ...(kept.length > 0 ? [`Already there, and kept as they are: ${kept.join(', ')}.`] : []),
    ...(left.length > 0
      ? [
          'Not adopted (run this again once they are mended):',
          ...left.map((line) => `  ${line.replaceAll('\n', '\n    ')}`),
        ]
      : []),
    `Next: ${next}`,
  ];
}

/** An adopted config gives its owner no writes, but a global role or `authorize` holds for it too. */
function whoWrites(resources: readonly Resource[]): string {
  const able = resources.flatMap(({ roles }) => roles).filter(({ can }) => can.length > 0);
  const writers = [
    ...new Set(able.map(({ name }) => `the global role ${name}`)),
    ...(resources.some((resource) => resource.views.length > 0 && isGrantedByAuthorize(resource))
      ? ['those whom "authorize" lets']
      : []),
  ];
  return writers.length > 0 ? `Only ${writers.join(' and ')} can write.` : 'Nobody can write.';
}

function readersOf({ owner, roles, shapes }: Resource): string {
  const hidden = shapes
    .flatMap(fieldsOf)
    .filter(({ sensitivity, views: has }) => sensitivity && sensitivity !== 'privilege' && !has.self)
    .map(({ path }) => path);
  const own = owner?.path === '_id' ? 'each person their own' : owner && `its owner, in "${owner.path}"`;
  const others = roles.filter(({ name }) => name !== OWNER).map(({ name }) => `the global role ${name}`);
  const who = [...(own ? [own] : []), ...others].join(', and ');
  return hidden.length > 0 ? `${who}, apart from ${hidden.join(', ')}` : who;
}
