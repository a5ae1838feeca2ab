import type { Schema } from 'mongoose';
import { recordOf } from '../../config/vocabulary.js';
import { internalsOf, layersOf } from '../../introspect/mongoose-internals.js';
import type { Row } from '../../model/resource.js';
import { valueAt } from './documents.js';

/** By the names that no path of a schema can hide. */
interface Part {
  readonly $__: {
    selected?: object | undefined;
    readonly validationError?: { readonly errors: object } | null;
  };
  readonly $__schema: Schema;
  readonly $isNew: boolean;
  readonly _doc: Row;
  $__delta: (...given: unknown[]) => unknown;
  $getAllSubdocs(): Part[];
  $ignore(path: string): void;
  $isModified(path: string): boolean;
  $markValid(path: string): void;
}

type Undo = () => void;

const UNSELECTED = new WeakMap<Schema, readonly string[]>();

/**
 * Takes the unchanged `select: false` paths out of a document, at any depth, until the returned function is called.
 * Validators and save middleware then meet what mongoose would have loaded, and do not check or hash a hash again.
 */
export function withholdUnselected(row: Row): Undo {
  const root = row as unknown as Part;
  const undos = [root, ...root.$getAllSubdocs()].flatMap(withholdIn);
  if (undos.length === 0) return () => undefined;
  const restore = (): void => {
    Reflect.deleteProperty(root, '$__delta');
    for (const undo of undos.splice(0)) undo();
  };
  // mongoose works out what to write after all middleware. A list or an object that is written whole must be whole.
  root.$__delta = (...given): unknown => {
    restore();
    return root.$__delta(...given);
  };
  return restore;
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
  const dot = path.lastIndexOf('.');
  const key = path.slice(dot + 1);
  const holder = Object(dot < 0 ? part._doc : valueAt(part._doc, path.slice(0, dot))) as Row;
  const value = holder[key];
  part.$ignore(path);
  for (const failed of Object.keys(part.$__.validationError?.errors ?? {}))
    if (`${failed}.`.startsWith(`${path}.`)) part.$markValid(failed);
  Reflect.deleteProperty(holder, key);
  return () => {
    if (value !== undefined && !(key in holder)) holder[key] = value;
  };
}
