import { isDeepStrictEqual } from 'node:util';
import type { Schema } from 'mongoose';
import { isRecord } from '../config/vocabulary.js';
import { holdsJson, unionSchemasOf } from './hidden-paths.js';
import { internalsOf, layersOf, optionsOn, withSubSchemas, type Path } from './mongoose-internals.js';
import type { Site } from './reading.js';

/** What a field loses for options that were meant for a part of it. */
export interface Closed {
  readonly isHidden: boolean;
  readonly isReadOnly: boolean;
}

type Options = Readonly<Record<string, unknown>>;

/**
 * A field has one set of options. Those on a variant's own declaration of its path, or on a path inside its JSON, cannot
 * apply to that part alone. Where they would protect something, the whole field is closed.
 */
export function closedByMisplacedOptions(
  site: Site,
  key: string,
  layers: readonly Path[],
  elsewhere: readonly Path[],
): Closed {
  const misplaced = [
    ...elsewhere.map(({ options }) => options?.mongql),
    ...givenByFields(site, key, layers),
    ...givenInSubSchemas(layers, elsewhere),
  ]
    .filter(isRecord)
    .filter((given) => !site.own.some((own) => isDeepStrictEqual(own, given)));
  const isReadOnly = misplaced.some(restrictsWriting);
  const isHidden = misplaced.some(restrictsReading);
  const { reporter } = site.place.reading;
  const found =
    'A variant, or a path inside this JSON, has "mongql" options that cannot apply to that part alone';
  if (isHidden || isReadOnly)
    reporter.warnOfDanger(
      site.path,
      `${found}, so the whole field is ${isHidden ? 'closed' : 'read-only'}. Move them to this path, or give it "attach: true" to open it whole.`,
    );
  else if (misplaced.length > 0)
    reporter.warn(site.path, `${found}, so they have no effect. Move them to this path.`);
  return { isHidden, isReadOnly };
}

/** Whether nested switches turn anything off. */
export function switchesOff(switches: unknown): boolean {
  return (
    switches === false ||
    (Object(switches) === switches && Object.values(switches as object).some(switchesOff))
  );
}

/** The entries of `fields` or `virtuals` in options that have not been checked yet. */
export function entriesIn(options: unknown, key: 'fields' | 'virtuals'): [string, unknown][] {
  const given = isRecord(options) ? options[key] : undefined;
  return isRecord(given) ? Object.entries(given) : [];
}

function restrictsReading({ attach, readers = 'anyone', excludePartitions: views }: Options): boolean {
  return (
    switchesOff(isRecord(attach) ? attach.object : attach) ||
    readers !== 'anyone' ||
    (Array.isArray(views) ? views.length > 0 : views === true)
  );
}

function restrictsWriting({ attach, writable, writers }: Options): boolean {
  return switchesOff(isRecord(attach) ? attach.input : attach) || writable === false || writers !== undefined;
}

function givenByFields({ place, path }: Site, key: string, layers: readonly Path[]): unknown[] {
  const local = place.prefix + key;
  const inside = (options: unknown, parent: string): unknown[] =>
    entriesIn(options, 'fields').flatMap(([name, given]) => (name.startsWith(`${parent}.`) ? [given] : []));
  const ofVariants = place.variants.flatMap(({ options }) => [
    ...inside(options, local),
    ...entriesIn(options, 'fields').flatMap(([name, given]) =>
      `${local}.`.startsWith(`${name}.`) ? [given] : [],
    ),
  ]);
  if (!holdsJson(layers)) return ofVariants;
  return [...ofVariants, ...inside(place.config, local), ...inside(place.reading.levels[1], path)];
}

/** What the sub-schemas of the other declarations say, less what the field's own sub-schema says too. */
function givenInSubSchemas(layers: readonly Path[], elsewhere: readonly Path[]): unknown[] {
  const schemasOf = (paths: readonly Path[]): Schema[] => paths.flatMap(({ schema }) => schema ?? []);
  const others = [...schemasOf(elsewhere), ...unionSchemasOf(layers)];
  if (others.length === 0) return [];
  const own = saidIn(schemasOf(layers));
  return saidIn(others)
    .filter((said) => !own.some((each) => isDeepStrictEqual(each, said)))
    .map(([, given]) => given);
}

function saidIn(roots: readonly Schema[]): (readonly [path: string, options: unknown])[] {
  return [...withSubSchemas(roots)].flatMap((schema) => [
    ['', optionsOn(schema)] as const,
    ...entriesIn(optionsOn(schema), 'fields'),
    ...Object.entries(internalsOf(schema).paths).flatMap(([name, path]) =>
      layersOf(path).map(({ options }) => [name, options?.mongql] as const),
    ),
  ]);
}
