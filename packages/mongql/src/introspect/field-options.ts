import type { FieldConfig, FieldDefaults, Nullability } from '../config/options.js';
import { keepsView, lastSaid, readSwitch } from '../config/switches.js';
import {
  FACES,
  INPUTS,
  VIEWS,
  VIEWS_OF,
  recordOf,
  withCompact,
  type Face,
  type Input,
  type View,
} from '../config/vocabulary.js';
import type { Declared, Field, FieldType } from '../model/resource.js';
import { innermost, listDepth } from '../model/traverse.js';
import type { Site } from './reading.js';

/** What a path's declaration implies, before any mongql option. */
export interface Traits {
  /** `select: false` and the like: only the field's own options can show it. */
  readonly secret?: boolean;
  /** Only the field's own options can make it writable. */
  readonly guarded?: boolean;
  readonly readOnly?: boolean;
  readonly isSetByServer?: boolean;
  readonly immutable?: boolean;
  /** A nested object is there when its paths are, whatever wider levels say. */
  readonly ignoresDefaults?: boolean;
  /** Whether a value is certain on output, from the innermost type outwards. */
  readonly certain?: readonly boolean[];
  readonly requiredOnCreate?: boolean;
  readonly isPrivate?: boolean;
  readonly inside?: readonly string[];
}

const NOTHING_SAID = Object.freeze({});
const NO_KEYS: readonly string[] = [];

type Options = Pick<
  Field,
  | 'description'
  | 'deprecated'
  | 'views'
  | 'inputs'
  | 'nullable'
  | 'inInterface'
  | 'inFragments'
  | 'declared'
  | 'isUnchecked'
  | 'readRoles'
  | 'writers'
  | 'onDelete'
>;

export function resolveFieldOptions(site: Site, key: string, type: FieldType, traits: Traits): Options {
  const { own } = site;
  const levels = traits.ignoresDefaults ? own : [...site.place.levels, ...own];
  const attached = (part: string): boolean =>
    lastSaid(levels, ({ attach }) => readSwitch(attach, [part])) ?? true;
  const deprecated = lastSaid(levels, (level) => level.deprecated);
  const readers = lastSaid(own, (level) => level.readers);
  const shown = (view: View): boolean =>
    (readers === undefined || viewsOf(readers).includes(view)) &&
    (!traits.secret || lastSaid(own, (level) => attachesTo(level, view)) === true) &&
    keepsView(
      levels,
      view,
      (level) => level.excludePartitions,
      (level) => attachesTo(level, view),
    );
  const writable = (input: Input): boolean =>
    !traits.readOnly &&
    !(traits.immutable && input === 'update') &&
    (lastSaid(traits.guarded ? own : levels, (level) => writes(level, input)) ?? !traits.guarded);
  return {
    description: lastSaid(own, (level) => level.description),
    deprecated: deprecated === true ? 'No longer supported' : deprecated || undefined,
    views: withCompact(shown),
    inputs: recordOf(INPUTS, writable),
    nullable: resolveNullability(site, levels, type, traits),
    inInterface: attached('interface'),
    inFragments: attached('fragment'),
    isUnchecked: lastSaid(own, (level) => level.checked) === false,
    readRoles: typeof readers === 'object' ? readers : undefined,
    writers: lastSaid(own, (level) => level.writers),
    onDelete: lastSaid(own, (level) => level.onDelete),
    declared: declaredAt(site, key, traits),
  };
}

export function declaredAt(
  { place, own }: Pick<Site, 'place' | 'own'>,
  key: string,
  traits: Traits,
): Declared {
  const readers = lastSaid(own, (level) => level.readers);
  const shows = (view: View): boolean | undefined =>
    readers === undefined
      ? lastSaid(own, (level) => attachesTo(level, view))
      : viewsOf(readers).includes(view);
  return {
    local: place.prefix + key,
    shows: own.length === 0 ? NOTHING_SAID : recordOf(VIEWS, shows),
    writes:
      own.length === 0
        ? NOTHING_SAID
        : recordOf(INPUTS, (input) => lastSaid(own, (level) => writes(level, input))),
    isPrivate: traits.isPrivate ?? false,
    inside: traits.inside ?? NO_KEYS,
  };
}

export function wantsEnum({ place, own }: Site): boolean {
  const attached = lastSaid([...place.levels, ...own], ({ attach }) =>
    typeof attach === 'object' ? attach.enum : undefined,
  );
  return place.types.enum && attached !== false;
}

/** Whoever holds a role on a document reads it in the Self view. */
function viewsOf(readers: NonNullable<FieldConfig['readers']>): readonly View[] {
  if (typeof readers === 'string') return VIEWS_OF[readers];
  return readers.length > 0 ? ['self'] : [];
}

function attachesTo({ attach }: FieldDefaults, view: View): boolean | undefined {
  return readSwitch(attach, ['object', view]);
}

function writes({ attach, writable, writers }: FieldConfig, input: Input): boolean | undefined {
  const explicit = typeof attach === 'object' ? readSwitch(attach.input, [input]) : undefined;
  return (
    explicit ??
    writable ??
    (writers && writers.length > 0) ??
    (typeof attach === 'boolean' ? attach : undefined)
  );
}

function resolveNullability(
  site: Site,
  levels: readonly FieldConfig[],
  type: FieldType,
  traits: Traits,
): Field['nullable'] {
  const depth = listDepth(type);
  const { kind } = innermost(type);
  const leadsAway = kind === 'reference' || (type.kind === 'relation' && type.result !== 'count');
  const layers = (nullableAt: (index: number) => boolean): boolean[] =>
    new Array<boolean>(depth + 1).fill(true).map((_, index) => nullableAt(index));
  // A list leaves out the documents that the viewer cannot see, and a map has no null entries.
  const output = layers((index) =>
    index === 0 && depth > 0 && (leadsAway || kind === 'map') ? false : !traits.certain?.[index],
  );
  const input = layers((index) => index > 0 || depth === 0 || kind === 'scalar' || kind === 'enum');
  const create = input.with(depth, !traits.requiredOnCreate);
  const defaults = { self: output, others: output, mixed: output, compact: output, create, update: input };

  const resolve = (key: Face | Input): Nullability => {
    const group = key === 'create' || key === 'update' ? 'input' : 'object';
    const given = lastSaid(levels, (level) => {
      const option = level.nullable?.[group];
      const isShared = Array.isArray(option);
      const list = isShared
        ? (option as Nullability)
        : (option as Record<string, Nullability | undefined> | undefined)?.[key];
      if (list && list.length > depth + 1 && site.own.includes(level)) {
        site.place.reading.reporter.error(
          site.path,
          `"nullable.${group}" has ${list.length} booleans, but this type takes at most ${depth + 1}. Remove the rest.`,
        );
      }
      // An update's fields stay optional unless `nullable.input.update` itself says otherwise.
      return isShared && key === 'update' ? list?.slice(0, depth) : list;
    });
    if (!given || (group === 'object' && leadsAway && depth === 0)) return defaults[key];
    return defaults[key].map((nullable, index) => given[index] ?? nullable);
  };
  if (leadsAway && depth === 0) output[0] = true;
  return levels.some(({ nullable }) => nullable) ? recordOf([...FACES, ...INPUTS], resolve) : defaults;
}
