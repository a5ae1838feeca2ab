import type { Schema } from 'mongoose';
import { checkOptions } from '../config/check-options.js';
import type { SubSchemaConfig } from '../config/options.js';
import { resolveTypeSettings } from '../config/settings.js';
import type { Field, FieldType, Shape, Variant } from '../model/resource.js';
import type { Draft } from '../model/traverse.js';
import { spellKeys } from '../naming/member-names.js';
import { pascalCase } from '../naming/words.js';
import { checkMembers, checkPathOptions } from './check-members.js';
import { discriminatorsOf, embeddedDiscriminatorsOf, type Discriminator } from './discriminators.js';
import { entryFields } from './entry-fields.js';
import {
  declaredSchemaOf,
  discriminatorKeyOf,
  internalsOf,
  optionsOn,
  type Path,
} from './mongoose-internals.js';
import { keysIn, readKey } from './object-keys.js';
import { baseField, readField, refuseScalar, siteOf, spokenKey } from './read-field.js';
import { plainScalar, readLeaf } from './read-leaf.js';
import { namesResource } from './read-sources.js';
import { readGetterVirtuals, readRelations } from './read-virtuals.js';
import type { Place, Reading, Site } from './reading.js';
import { warnOfRedeclaredPaths, warnOfVariantOptions } from './redeclared-paths.js';

const MAX_DEPTH = 100;

/**
 * Reads a schema breadth first. A sub-schema becomes one shape however often it is used, named for the first of its
 * shallowest uses, so recursion ends and sharing costs nothing.
 */
export class ShapeReader {
  readonly shapes: Shape[] = [];
  private readonly unread: (() => void)[] = [];
  private readonly bySchema = new Map<Schema, { variants: readonly Discriminator[]; shape: Shape }[]>();

  constructor(private readonly reading: Reading) {}

  readDocument(): Shape {
    const { schema, model, levels, name } = this.reading;
    const place = {
      ...this.placeIn(schema, levels[1], discriminatorsOf(schema, model)),
      // Another model of this schema may have variants where this one has none.
      ...(internalsOf(schema).discriminatorMapping && { discriminated: discriminatorKeyOf(schema) }),
      levels,
      stem: name,
      isDocument: true,
    };
    const shape = this.addShape('document', place, '');
    for (const read of this.unread) read();
    return shape;
  }

  private placeIn(schema: Schema, config: SubSchemaConfig, variants: readonly Discriminator[]): Place {
    const { reading } = this;
    const levels = [...reading.levels, config];
    const isVariant = internalsOf(schema).discriminatorMapping?.isRoot === false;
    const discriminated = variants.length > 0 || isVariant ? discriminatorKeyOf(schema) : undefined;
    const types = resolveTypeSettings(levels);
    // Each member is there from the start, so that all places are of one class to V8.
    return {
      reading,
      schema,
      config,
      levels,
      types,
      variants,
      discriminated,
      prefix: '',
      rootPrefix: '',
      stem: '',
      spellings: undefined,
      isOptional: false,
      isListItem: false,
      isDocument: false,
      depth: 0,
    };
  }

  private addShape(kind: Shape['kind'], place: Place, path: string): Draft<Shape> {
    const ownsSchema = kind === 'document' || kind === 'subdocument';
    const [global] = this.reading.levels;
    const shape: Draft<Shape> = {
      kind,
      stem: place.stem,
      path,
      description: ownsSchema ? place.config.description : undefined,
      schema: place.schema,
      key: undefined,
      fields: [],
      discriminatorKey: discriminatorKeyOf(place.schema),
      variants: [],
      types: place.types,
      fragments: ownsSchema
        ? { ...(kind === 'document' ? global.Fragments : {}), ...place.config.Fragments }
        : {},
    };
    this.shapes.push(shape);
    if (place.depth > MAX_DEPTH) {
      this.refuseDepth(path);
    } else if (kind !== 'entry') {
      this.unread.push(() => {
        if (ownsSchema) this.readSchema(shape, place);
        else shape.fields = this.readFields(place);
        checkMembers(shape, this.reading.reporter);
      });
    }
    return shape;
  }

  private refuseDepth(path: string): void {
    this.reading.reporter.error(
      path,
      `The schema is nested more than ${MAX_DEPTH} levels deep. Declare this path as Mixed.`,
    );
  }

  private readSchema(shape: Draft<Shape>, place: Place): void {
    const fields = [...this.readFields(place), ...readRelations(place)];
    shape.variants = place.variants.map((variant) => this.readVariant(place, variant));
    const hasOwnId = [fields, ...shape.variants.map((variant) => variant.fields)]
      .flat()
      .some(({ name }) => name === 'id');
    shape.key = readKey(place, hasOwnId ? '_id' : 'id');
    shape.fields = shape.key ? [shape.key, ...fields] : fields;
    checkPathOptions(place);
    warnOfRedeclaredPaths(place);
    warnOfVariantOptions(place);
  }

  private readVariant(base: Place, { name, value, schema, options }: Discriminator): Variant {
    const own = this.subSchemaConfig(options, base.rootPrefix + name);
    const { fields, virtuals } = base.config;
    const config = { fields: { ...fields, ...own.fields }, virtuals: { ...virtuals, ...own.virtuals } };
    const stem = own.type ?? base.stem + pascalCase(name);
    const place: Place = { ...base, schema, config, levels: [...base.levels, own], stem, variants: [] };
    const inherited = new Set([...keysIn(base).keys(), ...Object.keys(internalsOf(base.schema).virtuals)]);
    const added = [...this.readFields(place, inherited), ...readRelations(place)];
    return { name, stem, value, fields: added.filter(({ key }) => !inherited.has(key)) };
  }

  private readFields(object: Place, inherited?: ReadonlySet<string>): Field[] {
    const keys = [...keysIn(object)].filter(([key]) => !inherited?.has(key));
    const spellings = spellKeys(
      keys.map(([key, schema]) => spokenKey({ schema, prefix: object.prefix }, key)),
    );
    const here = { ...object, spellings };
    const stored = keys.map(([key, schema]) => {
      const place = schema === object.schema ? here : { ...here, schema, isOptional: true };
      const { paths, base } = internalsOf(schema);
      const local = place.prefix + key;
      const declared = Object.hasOwn(paths, local) ? paths[local] : undefined;
      // mongoose adds the discriminator key only when it compiles a model.
      const path =
        declared ??
        (local === place.discriminated
          ? (new base.Schema.Types.String(local) as unknown as Path)
          : undefined);
      if (!path) return this.readNested(place, key);
      const field = readField(place, key, path, (site, layers) => this.readType(site, layers));
      // Only a document knows whether its variant has the path, and so the path's default.
      return place.isOptional && field.fallback ? { ...field, needsDocument: true, reads: undefined } : field;
    });
    return [...stored, ...readGetterVirtuals(object)];
  }

  private readNested(place: Place, key: string): Field {
    const site = siteOf(place, key, []);
    refuseScalar(site);
    const shape = this.addShape(
      'nested',
      { ...place, ...this.below(site), prefix: `${place.prefix + key}.` },
      site.path,
    );
    return baseField(site, key, { kind: 'object', shape }, { ignoresDefaults: true });
  }

  private readType(site: Site, layers: readonly [Path, ...Path[]], index: number = 0): FieldType {
    const path = layers[index] ?? layers[0];
    const isLast = index === layers.length - 1;
    if (index > MAX_DEPTH) {
      this.refuseDepth(site.path);
      return plainScalar('JSON', path);
    }
    if (path.instance === 'Array') {
      return {
        kind: 'list',
        item: isLast ? plainScalar('JSON', path) : this.readType(site, layers, index + 1),
      };
    }
    if (path.instance === 'Map' && !isLast) {
      const below = this.below(site);
      const shape = this.addShape(
        'entry',
        { ...site.place, ...below, stem: `${below.stem}Entry` },
        site.path,
      );
      const holdsMap = layers.slice(index + 1).some(({ instance }) => instance === 'Map');
      const valueSite = holdsMap ? { ...site, word: `${site.word}Value` } : site;
      shape.fields = entryFields(site, this.readType(valueSite, layers, index + 1));
      return { kind: 'map', shape };
    }
    return path.schema ? this.readSubdocument(site, path, path.schema, layers) : readLeaf(site, path, layers);
  }

  private readSubdocument(site: Site, path: Path, schema: Schema, layers: readonly Path[]): FieldType {
    const variants = embeddedDiscriminatorsOf(schema, layers, site.place.schema, this.reading.schema);
    const known = this.bySchema.get(schema) ?? [];
    const same = known.find(
      (use) =>
        use.variants.length === variants.length &&
        use.variants.every((variant, index) => variant.schema.obj === variants[index]?.schema.obj),
    );
    if (same) return { kind: 'object', shape: same.shape };

    const declared = declaredSchemaOf(site.place.schema, layers) ?? schema;
    const config =
      declared === this.reading.schema
        ? this.reading.levels[1]
        : this.subSchemaConfig(
            optionsOn(schema) ?? optionsOn(declared),
            site.path,
            this.reading.resourceSchemas.has(declared),
          );
    const below = this.below(site);
    const place = {
      ...this.placeIn(schema, config, variants),
      ...below,
      stem: config.type ?? below.stem,
      isListItem: layers.at(-2)?.instance === 'Array',
    };
    if (keysIn(place).size === 0) return plainScalar('JSON', path);
    const shape = this.addShape('subdocument', place, site.path);
    this.bySchema.set(schema, [...known, { variants, shape }]);
    return { kind: 'object', shape };
  }

  private below({ place, path, word }: Site): Pick<Place, 'rootPrefix' | 'stem' | 'isDocument' | 'depth'> {
    const dropsPrefix = place.isDocument && !this.reading.settings.prefixesEmbeddedTypes;
    const stem = (dropsPrefix ? place.stem.replace(this.reading.name, '') : place.stem) + word;
    return {
      rootPrefix: `${path}.`,
      stem: stem.replace(/^(?=\d)/, '_'),
      isDocument: false,
      depth: place.depth + 1,
    };
  }

  /** A resource's schema may be embedded elsewhere too. There, only what it says of its fields applies. */
  private subSchemaConfig(options: unknown, path: string, isResource: boolean = false): SubSchemaConfig {
    const { reporter } = this.reading;
    if (!isResource && !namesResource(options)) return checkOptions('subSchema', options, path, reporter);
    const { attach, nullable, writable, excludePartitions, fields, virtuals } = checkOptions(
      'schema',
      options,
      path,
      reporter,
    );
    return { attach, nullable, writable, excludePartitions, fields, virtuals };
  }
}
