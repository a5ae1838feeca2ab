import mongoose, { type Schema } from 'mongoose';
import { globSync } from 'tinyglobby';
import { readText } from '../../files/read-text.js';
import { internalsOf, isSchema, layersOf } from '../../introspect/mongoose-internals.js';
import { declaresResource, isModel } from '../../introspect/read-sources.js';
import type { RowModel } from '../../model/resource.js';
import { hasBanner } from '../outputs/banner.js';
import { relativePath } from '../projects/paths.js';
import { messageOf } from '../workspace-error.js';
import type { SchemaBuilder } from './class-schema.js';
import { NO_SOURCES, type ImportGraph } from './import-graph.js';
import type { ModuleLoader } from './module-loader.js';
import { nestModelNames } from './nest-models.js';

export interface FoundModel {
  readonly value: RowModel | Schema;
  /** From the workspace root. */
  readonly file: string;
  /** `undefined` where the file only registers the model with mongoose. */
  readonly exportName: string | undefined;
  /** The other files that add discriminators to it. */
  readonly variantFiles: readonly string[];
  /** Set where the export is a class, of which `value` was made. */
  readonly builder?: SchemaBuilder;
  /** The model that a Nest module makes of this schema. */
  readonly nestName?: string | undefined;
}

export interface FolderModels {
  readonly models: readonly FoundModel[];
  /** Schemas that no model of the folder is made of or embeds. */
  readonly looseSchemas: readonly FoundModel[];
  /** Why each file would not load, with its place. */
  readonly failures: readonly string[];
}

interface Search {
  readonly root: string;
  readonly graph: ImportGraph;
  readonly loader: ModuleLoader;
  readonly tell: (line: string) => void;
}

type Found = Omit<FoundModel, 'variantFiles'>;

const DEFINES_ONE = /\bSchema\(|\.model\(|\b(?:createForClass|getModelForClass|buildSchema)\b/;

/** Loads a folder's files, and finds each model once, in the file that defines it. */
export async function findModels(folder: string, search: Search): Promise<FolderModels> {
  const { root, graph, tell } = search;
  const reaches = globSync('**/*.{ts,mts,cts,js,mjs,cjs}', {
    cwd: folder,
    absolute: true,
    ignore: NO_SOURCES,
  })
    .sort()
    .map((file) => ({ file, ...graph.reachOf([file]) }))
    // A file comes after those that it imports, so an index that exports them again finds nothing new.
    .sort((a, b) => a.files.size - b.files.size);
  const found = new Map<unknown, Found>();
  const failures: string[] = [];
  const texts: string[] = [];
  for (const [index, { file, packages }] of reaches.entries()) {
    const path = relativePath(root, file);
    let outcome = 'no model';
    try {
      const text = readText(file);
      texts.push(text);
      const values = mayHoldOne(text, packages) ? await schemasAndModelsOf(file, search.loader) : [];
      const known = found.size;
      for (const [exportName, value] of values)
        if (!found.has(identityOf(value))) found.set(identityOf(value), { value, file: path, exportName });
      const added = [...found.values()].slice(known);
      const models = added.flatMap(({ value }) => (isModel(value) ? value.modelName : []));
      outcome =
        models.join(', ') || added.map(({ exportName }) => `the schema ${exportName}`).join(', ') || outcome;
    } catch (error) {
      const reason = messageOf(error);
      failures.push(reason.includes(path) ? reason : `${path}: ${reason}`);
      outcome = 'would not load';
    }
    tell(`[${index + 1}/${reaches.length}] ${path}: ${outcome}`);
  }
  const nestNames = nestModelNames(texts);
  const all = [...found.values()].map((each) => ({
    ...each,
    nestName: nestNames.get(each.exportName ?? ''),
  }));
  return { ...sortOut(all), failures };
}

/** A file with no sign of mongoose is not run, nor is one that only starts a server or wires Nest up. */
function mayHoldOne(text: string, packages: ReadonlySet<string>): boolean {
  if (hasBanner(text)) return false;
  if (DEFINES_ONE.test(text)) return true;
  const isWiring = /\.listen\(|\bNestFactory\b|@(?:Module|Controller|Injectable|Resolver)\(/.test(text);
  return !isWiring && [...packages].some((name) => name.includes('goose'));
}

/** What a file exports, by name, and then the models that it registers with mongoose. */
export async function schemasAndModelsOf(
  file: string,
  loader: ModuleLoader,
): Promise<[string | undefined, RowModel | Schema][]> {
  const before = new Set(Object.values(mongoose.models));
  const exports = await loader.load(file);
  const isWanted = (value: unknown): value is RowModel | Schema => isModel(value) || isSchema(value);
  const entries: [string, unknown][] = isWanted(exports)
    ? [['default', exports]]
    : Object.entries(Object(exports) as object);
  // A model that an import registered is that other file's.
  const text = readText(file);
  const registered = Object.values(mongoose.models).filter(
    (model) => !before.has(model) && /\b(model|discriminator)\b/.test(text) && text.includes(model.modelName),
  );
  return [
    ...entries.filter((entry): entry is [string, RowModel | Schema] => isWanted(entry[1])),
    ...registered.map((model): [undefined, RowModel] => [undefined, model as RowModel]),
  ];
}

/** What one file imports from another is wrapped in a proxy, so the value itself will not do. */
function identityOf(value: RowModel | Schema): unknown {
  return isModel(value) ? value.prototype : value.paths;
}

function sortOut(all: readonly Found[]): Omit<FolderModels, 'failures'> {
  const baseOf = ({ value }: Found): Schema | undefined => internalsOf(schemaOf(value))._baseSchema;
  const used = new Set(all.flatMap(({ value }) => (isModel(value) ? value.schema.obj : [])));
  for (const { value } of all) for (const schema of schemasInside(schemaOf(value))) used.add(schema.obj);
  const tops = all
    .filter(
      (each) =>
        !baseOf(each) && (isModel(each.value) || each.nestName !== undefined || !used.has(each.value.obj)),
    )
    .map((each) => {
      const variants = all.filter(
        (other) => baseOf(other) === schemaOf(each.value) && other.file !== each.file,
      );
      return { ...each, variantFiles: [...new Set(variants.map(({ file }) => file))] };
    });
  const isNamed = ({ value, nestName }: FoundModel): boolean =>
    nestName !== undefined || declaresResource(value);
  return { models: tops.filter(isNamed), looseSchemas: tops.filter((each) => !isNamed(each)) };
}

export function schemaOf(value: RowModel | Schema): Schema {
  return isModel(value) ? value.schema : value;
}

/** mongoose clones a sub-schema in many places, and the clones keep its `obj`. */
function schemasInside(root: Schema): Schema[] {
  const schemas = new Set([root]);
  for (const schema of schemas)
    for (const layer of Object.values(internalsOf(schema).paths).flatMap(layersOf))
      if (layer.schema) schemas.add(layer.schema);
  return [...schemas].slice(1);
}
