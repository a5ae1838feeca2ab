import { applyEdits, modify } from 'jsonc-parser';
import { parseJson, valueAt, type Json } from '../projects/json.js';
import { writeIfMissing, type Tree } from './tree.js';

/** A missing file reads as an empty object. */
export function readTreeJson(tree: Tree, file: string): Json {
  return parseJson(file, tree.read(file, 'utf-8') ?? '{}');
}

export function createJson(tree: Tree, file: string, json: Json): void {
  writeIfMissing(tree, file, `${JSON.stringify(json, null, 2)}\n`);
}

/** Sets one value and keeps the file's comments and indentation. `undefined` removes it. */
export function setJson(tree: Tree, file: string, path: readonly (string | number)[], value: unknown): void {
  const text = (tree.read(file, 'utf-8') ?? '{}\n').replace(/^\uFEFF/, '');
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const edits = modify(text, [...path], value, {
    formattingOptions: { insertSpaces: indent.startsWith(' '), tabSize: indent.length },
    // In their place among sorted keys, where the package manager would put a dependency.
    getInsertionIndex: (keys) => {
      const isSorted = path.length > 1 && keys.join() === keys.toSorted().join();
      return isSorted ? keys.filter((key) => key < String(path.at(-1))).length : keys.length;
    },
  });
  if (edits.length > 0) tree.write(file, applyEdits(text, edits));
}

export function listAt(tree: Tree, file: string, path: readonly string[]): readonly unknown[] {
  const list = valueAt(readTreeJson(tree, file), ...path);
  return Array.isArray(list) ? list : [];
}

export function appendJson(tree: Tree, file: string, path: readonly string[], item: unknown): void {
  const list = listAt(tree, file, path);
  if (list.some((other) => JSON.stringify(other) === JSON.stringify(item))) return;
  if (list.length === 0) setJson(tree, file, path, [item]);
  else setJson(tree, file, [...path, -1], item);
}

/** By writing the list anew: jsonc-parser leaves invalid JSON when it removes the last item of a one-line list. */
export function removeJsonItems(
  tree: Tree,
  file: string,
  path: readonly string[],
  isRemoved: (item: unknown) => boolean,
): void {
  const list = listAt(tree, file, path);
  if (list.some(isRemoved))
    setJson(
      tree,
      file,
      path,
      list.filter((item) => !isRemoved(item)),
    );
}
