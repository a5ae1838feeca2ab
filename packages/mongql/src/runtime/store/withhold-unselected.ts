import type { Schema } from 'mongoose';
import { recordOf } from '../../config/vocabulary.js';
import { internalsOf, layersOf } from '../../introspect/mongoose-internals.js';
import type { Row } from '../../model/resource.js';
import { holderOf, type Part } from './documents.js';

type Undo = () => void;

const UNSELECTED = new WeakMap<Schema, readonly string[]>();

/**
 * Takes the unchanged `select: false` paths out of a document, at any depth, until the returned function is called.
 * Validators and save middleware then meet what mongoose would have loaded, and do not check or hash a hash again.
 */
export function withholdUnselected(row: Row): Undo {
  const root = row as unknown as Part;
  const undos = [root, ...root.$getAllSubdocs()].flatMap(withholdIn);
  return () => {
    for (const undo of undos.splice(0)) undo();
  };
}

function withholdIn(part: Part): Undo[] {
  const paths = part.$isNew
    ? []
    : unselectedPathsOf(part.$__schema).filter((path) => !part.$isModified(path));
  if (paths.length === 0) return [];
  // So that mongoose takes `this.token = undefined` in middleware for a change.
  const { selected } = part.$__;
  part.$__.selected = recordOf(paths, () => 0);
  return [...paths.map((path) => withhold(part, path)), () => (part.$__.selected = selected)];
}

function unselectedPathsOf(schema: Schema): readonly string[] {
  let paths = UNSELECTED.get(schema);
  if (!paths) {
    paths = Object.entries(internalsOf(schema).paths)
      .filter(([, path]) => layersOf(path).some(({ selected }) => selected === false))
      .map(([name]) => name);
    UNSELECTED.set(schema, paths);
  }
  return paths;
}

function withhold(part: Part, path: string): Undo {
  const [holder, key] = holderOf(part, path);
  const value = holder[key];
  part.$ignore(path);
  for (const failed of Object.keys(part.$__.validationError?.errors ?? {}))
    if (`${failed}.`.startsWith(`${path}.`)) part.$markValid(failed);
  Reflect.deleteProperty(holder, key);
  return () => {
    if (value !== undefined && !(key in holder)) holder[key] = value;
  };
}
