import { basename } from 'node:path';
import { print, type DocumentNode, type Source } from 'graphql';
import type { MongqlOptions } from '../config/options.js';
import { isRecord } from '../config/vocabulary.js';
import { didYouMean } from '../diagnostics/did-you-mean.js';
import type { Reporter } from '../diagnostics/reporter.js';
import type { ResourceSource } from '../introspect/read-sources.js';
import { resourceName } from '../naming/resource-names.js';
import { SHARED } from '../typedefs/type-registry.js';
import { isFolder, loadFolder, type FolderFile } from './load-folder.js';

/** Typedefs or resolvers of the user's, as they were given. */
export interface UserPiece {
  /** The capitalised resource that it belongs to, or `SHARED`. */
  readonly resource: string;
  readonly value: unknown;
  /** Its file, or else the option that holds it. */
  readonly origin: string;
  readonly isFile: boolean;
}

type Option = 'Typedefs' | 'Resolvers';

/** Gathers one kind of the user's code from the global option, its folders, and the schemas themselves. */
export function collectUserPieces(
  option: Option,
  options: MongqlOptions,
  sources: readonly ResourceSource[],
  reporter: Reporter,
): UserPiece[] {
  const given = options[option];
  const { init = {}, base = [] } = typeof given === 'string' ? { init: given } : (given ?? {});
  const sourceNamed = (name: string): ResourceSource | undefined =>
    sources.find((source) => source.name.toLowerCase() === resourceName(name).toLowerCase());
  const pieces: UserPiece[] = [];
  // A file of the `init` folder may be `base` too, by its folder or by what it exports.
  const isGivenTwice = (value: unknown, file: string | undefined): boolean =>
    file !== undefined && inBase.some((piece) => isSameCode(piece.value, value));
  let inBase: readonly UserPiece[] = [];
  const add = (
    source: ResourceSource | undefined,
    values: unknown,
    origin: string,
    isFile: boolean = false,
  ): void => {
    if (source?.skipped) return;
    for (const value of [values].flat().filter((each) => each !== null && each !== undefined))
      if (!isGivenTwice(value, isFile ? origin : undefined))
        pieces.push({ resource: source?.name ?? SHARED, value, origin, isFile });
  };
  const addFolder = (folder: string, byName: boolean): void => {
    const files = loadFolder(folder, option, reporter).map((loaded) => ({
      file: loaded.file,
      stem: basename(loaded.file).replace(/([._-]?(typedefs?|resolvers?)|\.schema)?\.\w+$/i, ''),
      values: valuesOf(loaded, option),
    }));
    // An index file may export again what the files beside it do, singly or in a map.
    const beside = new Set(files.flatMap(({ stem, values }) => (stem === 'index' ? [] : values)));
    const isRepeat = (value: unknown): boolean =>
      beside.has(value) || (isRecord(value) && Object.values(value).every((member) => beside.has(member)));
    for (const { file, stem, values } of files) {
      const source = byName ? sourceNamed(stem) : undefined;
      add(source, stem === 'index' ? values.filter((value) => !isRepeat(value)) : values, file, true);
    }
  };

  if (typeof base === 'string' && (option === 'Resolvers' || isFolderName(base))) addFolder(base, false);
  else add(undefined, base, `${option}.base`);
  inBase = [...pieces];
  if (typeof init === 'string') addFolder(init, true);
  for (const [name, value] of typeof init === 'string' ? [] : Object.entries(init)) {
    const source = sourceNamed(name);
    if (source) add(source, value, `${option}.init.${name}`);
    else {
      const hint =
        didYouMean(
          name,
          sources.map((each) => each.name),
        ) || ` What belongs to none goes in "${option}.base".`;
      reporter.error(`${option}.init.${name}`, `There is no such resource.${hint}`);
    }
  }
  for (const source of sources) {
    const key = option === 'Typedefs' ? 'TypeDefs' : 'Resolvers';
    add(source, source.config[key] ?? [], `mongql.${key}`);
  }
  return pieces.sort((a, b) => (a.resource === b.resource ? 0 : a.resource < b.resource ? -1 : 1));
}

/** A file that was loaded twice, as TypeScript is, gives values that are alike and not the same. */
function isSameCode(one: unknown, other: unknown): boolean {
  return one === other || textOf(one) === textOf(other);
}

function textOf(code: unknown, depth: number = 0): string {
  if (typeof code !== 'object' || code === null) return String(code).trim();
  const { loc, body } = code as Partial<DocumentNode & Source>;
  const text = depth === 0 ? (body ?? loc?.source.body) : undefined;
  if (typeof text === 'string') return text.trim();
  if (depth === 0 && 'definitions' in code) return print(code as DocumentNode);
  // A resolver map has types, their fields, and a field's `resolve`.
  return depth > 2
    ? ''
    : JSON.stringify(Object.entries(code).map(([key, each]) => [key, textOf(each, depth + 1)]));
}

function isFolderName(text: string): boolean {
  return text.trim() !== '' && text.length < 255 && !/[{\n]/.test(text) && isFolder(text);
}

function valuesOf({ exported }: FolderFile, option: Option): unknown[] {
  const [first] = exported;
  if (first?.[0] === 'default') {
    const [, value] = first;
    const wrapped = isRecord(value)
      ? (value[option === 'Typedefs' ? 'typeDefs' : 'resolvers'] ?? value)
      : value;
    // CommonJS names its exports in one object.
    const isNamed =
      option === 'Typedefs' && isRecord(wrapped) && !('definitions' in wrapped || 'body' in wrapped);
    return isNamed ? Object.values(wrapped).flat() : [wrapped].flat();
  }
  if (option === 'Typedefs')
    return exported.flatMap(([, value]) => value).filter((value) => typeof value !== 'function');
  // `export const Query = {...}` is one type's resolvers, and `export const resolvers` a whole map.
  return exported
    .filter(([, value]) => typeof value === 'object')
    .flatMap(([name, value]) =>
      /^[A-Z]/.test(name) && !/Resolvers?$/.test(name) ? { [name]: value } : value,
    );
}
