import type { GlobalConfig, Limits, OperationsOptions, ResourceDefaults, Scope } from './options.js';
import { keepsView, lastSaid, listsView, readSwitch } from './switches.js';
import {
  INPUTS,
  VIEWS,
  VIEWS_OF,
  recordOf,
  withCompact,
  type Face,
  type Input,
  type Readers,
  type Style,
  type View,
} from './vocabulary.js';

export const DEFAULT_LIMITS: Limits = {
  rows: 10_000,
  page: 1_000,
  batch: 1_000,
  documents: 100_000,
  related: 100_000,
  filterDepth: 20,
  filterSize: 10_000,
  timeMs: 10_000,
  subscriptions: 100,
};

export interface Output extends Required<OperationsOptions> {
  readonly SDL?: string;
  readonly AST?: string;
  readonly Operation?: string;
}

/** A resource's options, with the levels merged and the defaults filled in. */
export interface Settings {
  readonly readers: Readers | undefined;
  readonly styles: readonly Style[];
  readonly output: Output;
  readonly sort: { readonly fields: boolean; readonly nodes: boolean };
  readonly scalars: ReadonlyMap<string, string>;
  readonly limits: Limits;
  readonly scope: Readonly<Record<View, Scope | undefined>>;
  /** Whether `authorize` is the schema's, and not the global one. */
  readonly hasOwnAuthorize: boolean;
  readonly authorize: ResourceDefaults['authorize'];
  readonly unAuthOpsList: readonly string[];
  readonly operationNames: ReadonlyMap<string, string>;
  readonly prefixesEmbeddedTypes: boolean;
  readonly viewsWithoutEmbedded: readonly View[];
}

/** The kinds of type that a schema or a sub-schema generates. */
export interface TypeSettings {
  readonly object: Readonly<Record<Face, boolean>>;
  readonly input: Readonly<Record<Input, boolean>>;
  readonly interface: boolean;
  readonly enum: boolean;
  readonly union: boolean;
  readonly fragment: boolean;
}

export function resolveSettings(levels: readonly [GlobalConfig, ...ResourceDefaults[]]): Settings {
  const entries = (
    read: (level: ResourceDefaults) => Readonly<Record<string, string>> | undefined,
  ): Map<string, string> => new Map(levels.flatMap((level) => Object.entries(read(level) ?? {})));
  return {
    readers: lastSaid(levels, ({ readers }) => readers),
    styles: levels[0].styles ?? ['classic'],
    output: resolveOutput(levels),
    sort: recordOf(
      ['fields', 'nodes'],
      (key) => lastSaid(levels, ({ sort }) => readSwitch(sort, [key])) ?? true,
    ),
    scalars: entries(({ scalars }) => scalars),
    limits: levels.reduce<Limits>((limits, level) => ({ ...limits, ...level.limits }), DEFAULT_LIMITS),
    scope: recordOf(VIEWS, (view) => lastSaid(levels, ({ scope }) => scope?.[view])),
    hasOwnAuthorize: levels.slice(1).some(({ authorize }) => authorize !== undefined),
    authorize: lastSaid(levels, ({ authorize }) => authorize),
    unAuthOpsList: lastSaid(levels, ({ unAuthOpsList }) => unAuthOpsList) ?? [],
    operationNames: entries(({ operationNameMapper }) => operationNameMapper),
    prefixesEmbeddedTypes: lastSaid(levels, (level) => level.appendRTypeToEmbedTypesKey) ?? true,
    viewsWithoutEmbedded: VIEWS.filter((view) =>
      lastSaid(levels, (level) => listsView(level.global_excludePartitions?.extra, view)),
    ),
  };
}

export function resolveTypeSettings(levels: readonly ResourceDefaults[]): TypeSettings {
  const said = (level: ResourceDefaults, ...address: string[]): boolean | undefined =>
    readSwitch(level.generate, ['type', ...address]);
  const on = (read: (level: ResourceDefaults) => boolean | undefined): boolean =>
    lastSaid(levels, read) ?? true;
  const has = (view: View): boolean =>
    VIEWS_OF[lastSaid(levels, ({ readers }) => readers) ?? 'anyone'].includes(view) &&
    keepsView(
      levels,
      view,
      (level) => level.global_excludePartitions?.base,
      (level) => said(level, 'object', view),
    );
  return {
    object: withCompact(has),
    input: recordOf(INPUTS, (input) => on((level) => said(level, 'input', input))),
    interface: on((level) => level.generateInterface ?? said(level, 'interface')),
    ...recordOf(['enum', 'union', 'fragment'], (kind) => on((level) => said(level, kind))),
  };
}

/** Whether a query or a mutation is switched on, by an address such as `['mutation', 'create', 'multi']`. */
export function generates(levels: readonly ResourceDefaults[], address: readonly string[]): boolean {
  return lastSaid(levels, ({ generate }) => readSwitch(generate, address)) ?? true;
}

function resolveOutput(levels: readonly ResourceDefaults[]): Output {
  let files: Partial<Output> = {};
  let shape: Required<OperationsOptions> = { module: 'esm', importGql: true };
  for (const { output, Operations } of levels) {
    shape = { ...shape, ...Operations };
    if (output === false) files = {};
    else if (output === true) files = { SDL: './SDL', ...files };
    else if (output) {
      const { dir, Operations: inner, ...named } = output;
      files = { ...files, ...(dir === undefined ? {} : { SDL: dir }), ...named };
      shape = { ...shape, ...inner };
    }
  }
  return { ...files, ...shape };
}
