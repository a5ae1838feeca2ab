import type { IExecutableSchemaDefinition } from '@graphql-tools/schema';
import type { IResolvers } from '@graphql-tools/utils';
import { print, type DocumentNode, type GraphQLSchema } from 'graphql';
import type { Connection, Model } from 'mongoose';
import type { MongqlOptions } from '../config/options.js';
import { formatDiagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { writeTexts } from '../files/write-text.js';
import { buildOperations } from '../operations/build-operations.js';
import { buildResolvers, type BuiltResolvers } from '../runtime/graphql/build-resolvers.js';
import { modelOn } from '../runtime/store/models.js';
import { SHARED } from '../typedefs/type-registry.js';
import { accessReportOf } from './access-report-of.js';
import { buildSchema } from './build-schema.js';
import { checkWholeSchema, linkApi, type LinkedApi } from './compile.js';
import { BASE, EXTERNAL } from './stitch-typedefs.js';
import { operationsFor, sdlFile, writeOutput } from './write-output.js';

/** What `generate()` gives. Each `obj` is keyed by capitalised resource, plus `Base` and `External`. */
export interface Generated {
  readonly TransformedTypedefs: {
    readonly obj: Record<string, DocumentNode>;
    readonly arr: DocumentNode[];
    /** All typedefs in one. */
    readonly DocumentNode: DocumentNode;
  };
  readonly TransformedResolvers: { readonly obj: Record<string, IResolvers>; readonly arr: IResolvers[] };
  /** Every fragment and operation. It is built when it is first read. */
  readonly OperationNodes: DocumentNode;
  /** Warnings. Errors are thrown together as one `MongqlError`. */
  readonly diagnostics: readonly Diagnostic[];
}

/** A GraphQL API over mongoose schemas. The schemas are read once, by the first method that is called. */
export class Mongql {
  readonly #options: MongqlOptions;
  #api: LinkedApi | undefined;
  #operations: Record<string, DocumentNode> | undefined;
  #hasWarned = false;

  constructor(options: MongqlOptions = {}) {
    this.#options = options;
  }

  /** Writes `<dir>/<resource>.graphql`, and makes the folder if need be. */
  static outputSDL(dir: string, typedefs: DocumentNode | string, resource: string): void {
    if (/[\\/]/.test(resource) || resource === '')
      throw new TypeError(`The resource ${JSON.stringify(resource)} cannot be a file's name.`);
    writeTexts(
      new Map([[sdlFile(dir, resource), typeof typedefs === 'string' ? typedefs : `${print(typedefs)}\n`]]),
    );
  }

  /** Typedefs, resolvers and operations. It also writes the files that `output` asks for. */
  generate(): Promise<Generated> {
    return new Promise((resolve) => resolve(this.generateSync()));
  }

  /** Like `generate()`, without the promise. */
  generateSync(): Generated {
    const api = this.#linked();
    checkWholeSchema(api);
    this.#warnOnce(api);
    const operations = (): Record<string, DocumentNode> => this.#operationsOf(api);
    writeOutput(api, operations);
    const typedefs = { ...api.documents };
    const resolvers = resolverMaps(Object.keys(typedefs), buildResolvers(api));
    let operationNodes: DocumentNode | undefined;
    return {
      TransformedTypedefs: {
        obj: typedefs,
        arr: Object.values(typedefs).filter(({ definitions }) => definitions.length > 0),
        DocumentNode: api.document,
      },
      TransformedResolvers: { obj: resolvers, arr: Object.values(resolvers) },
      get OperationNodes(): DocumentNode {
        return (operationNodes ??= operationsFor(Object.keys(typedefs), operations()));
      },
      diagnostics: api.diagnostics,
    };
  }

  /** A valid, executable schema. `options` are those of `makeExecutableSchema`, whose typedefs and resolvers are added. */
  async generateSchema(options: Partial<IExecutableSchemaDefinition> = {}): Promise<GraphQLSchema> {
    const api = this.#linked();
    const built = buildResolvers(api);
    let schema: GraphQLSchema;
    if (Object.keys(options).length === 0 && !api.hasOwnDefaultValues)
      schema = buildSchema(api.document, built);
    else {
      const { makeExecutableSchema } = await import('@graphql-tools/schema');
      const resolvers = [
        ...Object.values(resolverMaps(Object.keys(api.documents), built)),
        options.resolvers ?? [],
      ].flat();
      schema = makeExecutableSchema({
        ...options,
        typeDefs: [api.document, options.typeDefs ?? []],
        resolvers,
      });
    }
    api.assertValid(schema);
    this.#warnOnce(api);
    writeOutput(api, () => this.#operationsOf(api));
    return schema;
  }

  /** Each resource's model on a connection, the default one if none is given. It is safe to call again. */
  generateModels(connection?: Connection): Record<string, Model<Record<string, unknown>>> {
    return Object.fromEntries(
      this.#linked().resources.map((resource) => [resource.name, modelOn(resource, connection)]),
    );
  }

  /** The capitalised names of the resources. */
  getResources(): string[] {
    return this.#linked().resources.map(({ name }) => name);
  }

  /** Who may read, create, update and delete each resource, and which fields differ from that, in Markdown. */
  accessReport(): string {
    return accessReportOf(this.#linked());
  }

  /** The class has no terminal, and few callers read `diagnostics`. */
  #warnOnce({ dangers }: LinkedApi): void {
    if (this.#hasWarned) return;
    this.#hasWarned = true;
    for (const danger of dangers) process.emitWarning(formatDiagnostic(danger), 'MongqlWarning');
  }

  #linked(): LinkedApi {
    return (this.#api ??= linkApi(this.#options));
  }

  #operationsOf(api: LinkedApi): Record<string, DocumentNode> {
    return (this.#operations ??= buildOperations(api));
  }
}

function resolverMaps(
  keys: readonly string[],
  { maps, scalars }: BuiltResolvers,
): Record<string, IResolvers> {
  const shared = new Map<string, Readonly<Record<string, object>> | undefined>([
    [BASE, maps.get(SHARED)],
    [EXTERNAL, scalars],
  ]);
  const mapOf = (key: string): IResolvers => {
    // A resource may be named Base, and then both have resolvers on Query.
    const map = { ...shared.get(key) };
    for (const [type, members] of Object.entries(maps.get(key) ?? {}))
      map[type] = { ...map[type], ...members };
    return map;
  };
  return Object.fromEntries(keys.map((key) => [key, mapOf(key)]));
}
