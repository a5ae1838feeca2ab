import {
  Kind,
  buildASTSchema,
  validateSchema,
  visit,
  type DefinitionNode,
  type DocumentNode,
  type GraphQLScalarType,
  type GraphQLSchema,
} from 'graphql';
import { indexDocument } from '../ast/index-document.js';
import { checkOptions } from '../config/check-options.js';
import type { GlobalConfig, MongqlOptions, ResourceDefinition } from '../config/options.js';
import { resolveSettings, type Settings } from '../config/settings.js';
import { didYouMean } from '../diagnostics/did-you-mean.js';
import { Reporter } from '../diagnostics/reporter.js';
import { readResource, viewerNameOf } from '../introspect/read-resource.js';
import { readSources } from '../introspect/read-sources.js';
import { assumeLinks, linkResources } from '../model/links.js';
import { checkFragments } from '../operations/check-fragments.js';
import type { Blueprint } from '../runtime/graphql/blueprint.js';
import { SCALAR_CATALOG } from '../scalars/scalar-catalog.js';
import { emitTypedefs } from '../typedefs/emit-typedefs.js';
import { openMutationsOf } from './check-open-mutations.js';
import { checkRoles } from './check-roles.js';
import { checkOwnTypedefs, checkScalars } from './check-typedefs.js';
import type { Compilation } from './compilation.js';
import { OwnResolvers } from './own-resolvers.js';
import { UserTypedefs } from './parse-typedefs.js';
import { schemaEntries } from './schema-entries.js';
import { stitchTypedefs } from './stitch-typedefs.js';
import { collectUserPieces } from './user-code.js';
import { warnOfMissingIndexes } from './warn-of-missing-indexes.js';
import { warnOfTwins } from './warn-of-twins.js';

/** A whole API, with all that serving it takes. */
export interface LinkedApi extends Compilation, Blueprint {
  /** All of `documents` in one. */
  readonly document: DocumentNode;
  readonly globalSettings: Settings;
  /** The files that the user's typedefs were loaded from. */
  readonly typedefFiles: ReadonlySet<string>;
  readonly hasOwnTypedefs: boolean;
  /** Whether the user's typedefs have a default value, which must be read again once scalars and enums are set. */
  readonly hasOwnDefaultValues: boolean;
  /** Throws a `MongqlError` that gives the user's file and line when the schema is not valid. */
  readonly assertValid: (schema: GraphQLSchema) => void;
}

/** Links all resources, and checks the whole schema. */
export function compileApi(options: MongqlOptions): LinkedApi {
  const api = linkApi(options);
  checkWholeSchema(api);
  return api;
}

/** Compiles one resource alone. Its references are only named, so no other resource can change the result. */
export function compileLibrary(definition: ResourceDefinition, global: GlobalConfig): Compilation {
  return compile({ ...global, Typedefs: undefined, Resolvers: undefined, Schemas: [definition] }, false);
}

export function linkApi(options: MongqlOptions): LinkedApi {
  return compile(options, true);
}

/** Generated typedefs are valid by construction, so only the user's own call for building a schema. */
export function checkWholeSchema({ hasOwnTypedefs, document, assertValid }: LinkedApi): void {
  if (hasOwnTypedefs) assertValid(buildASTSchema(document, { assumeValidSDL: true }));
}

function compile(options: MongqlOptions, isLinked: boolean): LinkedApi {
  const reporter = new Reporter();
  const global = checkOptions('global', options, '', reporter);
  const globalSettings = resolveSettings([global]);
  const allSources = readSources(schemaEntries(global.Schemas, reporter), global, reporter);
  const typedefs = collectUserPieces('Typedefs', global, allSources, reporter);
  const user = new UserTypedefs(typedefs, reporter);
  const resolvers = new OwnResolvers(collectUserPieces('Resolvers', global, allSources, reporter), reporter);
  const scalarNamed = (name: string): GraphQLScalarType | undefined =>
    resolvers.scalars.get(name) ?? SCALAR_CATALOG.get(name);

  const viewerSchema = allSources.find(({ name }) => name === viewerNameOf(global))?.schema;
  const resourceSchemas = new Set(allSources.map(({ schema }) => schema));
  const surroundings = { global, viewerSchema, resourceSchemas, scalarNamed };
  const resources = allSources
    .filter(({ skipped }) => !skipped)
    .map((source) => readResource(source, surroundings, reporter.about(source.name)));
  const [only] = resources;
  const links = isLinked || !only ? linkResources(resources) : assumeLinks(only);
  const registry = emitTypedefs(resources, links, reporter);
  const stitched = stitchTypedefs({
    resources,
    registry,
    user,
    scalarNamed,
    globalSort: globalSettings.sort,
  });
  const { documents } = stitched;
  const { outlines } = registry;
  const inOrderOfNames = Object.keys(documents).sort();
  const document: DocumentNode = {
    kind: Kind.DOCUMENT,
    definitions: inOrderOfNames.flatMap((key) => documents[key]?.definitions ?? []),
  };
  const { types } = indexDocument(document);

  checkOwnTypedefs(stitched, user, isLinked);
  checkFragments({ documents, outlines }, reporter);
  let openMutations = new Set<string>();
  if (isLinked) {
    checkScalars(registry, types, reporter);
    resolvers.check(types);
    openMutations = openMutationsOf(globalSettings.unAuthOpsList, resources, types, reporter);
    const viewerHint =
      global.viewer &&
      !viewerSchema &&
      didYouMean(
        global.viewer,
        resources.map(({ name }) => name),
      );
    // An API may well leave its viewer resource out, so only a near miss is reported.
    if (viewerHint) reporter.warn('viewer', `There is no resource "${global.viewer}".${viewerHint}`);
    warnOfMissingIndexes(resources, links, reporter);
    checkRoles(global, resources, links, reporter);
    warnOfTwins(resources, resolvers.entries, reporter);
  }
  reporter.throwOnErrors();

  const assertValid = (schema: GraphQLSchema): void => {
    for (const { message, nodes = [] } of validateSchema(schema)) user.report(nodes, message);
    reporter.throwOnErrors();
  };
  return {
    resources,
    documents,
    document,
    outlines,
    diagnostics: reporter.diagnostics,
    dangers: reporter.dangers,
    types,
    links,
    scalarNamed,
    ownResolvers: resolvers.entries,
    openMutations,
    globalSettings,
    typedefFiles: new Set(typedefs.flatMap(({ origin, isFile }) => (isFile ? origin : []))),
    hasOwnTypedefs: stitched.own.length > 0,
    hasOwnDefaultValues: stitched.own.some(hasDefaultValue),
    assertValid,
  };
}

function hasDefaultValue(definition: DefinitionNode): boolean {
  let found = false;
  visit(definition, {
    InputValueDefinition: ({ defaultValue }) => void (found ||= defaultValue !== undefined),
  });
  return found;
}
