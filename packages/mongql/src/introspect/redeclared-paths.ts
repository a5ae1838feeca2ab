import { isRecord } from '../config/vocabulary.js';
import { entriesIn, switchesOff } from './misplaced-options.js';
import { internalsOf, layersOf, type Path } from './mongoose-internals.js';
import type { Place } from './reading.js';

/** Whether a variant gives one of the base's paths its own default or getter, which only its documents know. */
export function readsDifferently(
  { variants, prefix, discriminated }: Place,
  key: string,
  path: Path,
): boolean {
  return (
    prefix + key !== discriminated &&
    variants.some(({ schema }) => {
      const own = internalsOf(schema).paths[prefix + key];
      return (
        own && (own.options?.default !== path.options?.default || own.getters.length > path.getters.length)
      );
    })
  );
}

/** A field has one type in all variants, so what a variant declares beyond the base's type is out of reach. */
export function warnOfRedeclaredPaths({ schema, variants, discriminated, rootPrefix, reading }: Place): void {
  const { paths } = internalsOf(schema);
  for (const variant of variants) {
    for (const [name, own] of Object.entries(internalsOf(variant.schema).paths)) {
      const base = Object.hasOwn(paths, name) ? paths[name] : undefined;
      if (!base || name === discriminated || name === '_id' || covers(base, own)) continue;
      reading.reporter.warn(
        rootPrefix + name,
        `The variant ${variant.name} declares this path with another type, and only the base's type is served. Declare it in each variant and not in the base, or as Mixed there.`,
      );
    }
  }
}

/** The types, the fragments and the virtuals of the base are the same for all of its variants. */
export function warnOfVariantOptions({ schema, variants, rootPrefix, reading }: Place): void {
  const { virtuals } = internalsOf(schema);
  for (const { name, options } of variants) {
    if (!isRecord(options)) continue;
    const ofBase = (['fields', 'virtuals'] as const).flatMap((key) =>
      entriesIn(options, key).flatMap(([path]) => (Object.hasOwn(virtuals, path) ? `${key}.${path}` : [])),
    );
    const says = (option: string): string =>
      `"${option}" has no effect on a variant. Set it on the base schema.`;
    for (const option of [...(switchesOff(options.generate) ? ['generate'] : []), ...ofBase])
      reading.reporter.warnOfDanger(rootPrefix + name, says(option));
    if (options.Fragments) reading.reporter.warn(rootPrefix + name, says('Fragments'));
  }
}

function covers(base: Path, own: Path): boolean {
  const ownLayers = layersOf(own);
  return layersOf(base).every(({ instance, enumValues = [], schema }, index) => {
    const layer = ownLayers[index];
    if (instance === 'Mixed') return true;
    if (!layer || layer.instance !== instance) return false;
    const values = layer.enumValues ?? [];
    return (
      (enumValues.length === 0 ||
        (values.length > 0 && values.every((value) => enumValues.includes(value)))) &&
      Object.keys(layer.schema?.paths ?? {}).every((name) => schema && name in schema.paths)
    );
  });
}
