import { namedTypeOf } from '../ast/named-type-of.js';
import type { FragmentField } from '../config/options.js';
import { didYouMean } from '../diagnostics/did-you-mean.js';
import type { Reporter } from '../diagnostics/reporter.js';
import type { Field } from '../model/resource.js';
import { fieldsOf } from '../model/traverse.js';
import { FragmentPlanner } from './fragment-planner.js';
import { GENERATED_KINDS, listedName, type FragmentKey } from './fragment-drafts.js';
import { needsArguments, TypeGraph, type Typedefs } from './type-graph.js';

/** One entry of the `Fragments` option, with every type that it applies to. */
interface CustomFragment {
  readonly resource: string;
  readonly kind: string;
  readonly listed: readonly FragmentField[];
  readonly types: string[];
}

interface Check {
  readonly graph: TypeGraph;
  readonly planner: FragmentPlanner;
  readonly fail: (message: string) => void;
}

/** Checks the `Fragments` option. What it asks of another resource's types is checked once they are linked. */
export function checkFragments(typedefs: Typedefs, reporter: Reporter): void {
  const fragments = customFragmentsOf(typedefs);
  if (fragments.length === 0) return;
  const graph = new TypeGraph(typedefs);
  const planner = new FragmentPlanner(graph);
  for (const { resource, kind, listed, types } of fragments) {
    const path = `Fragments.${kind}`;
    const fail = (message: string): void => reporter.about(resource).error(path, message);
    if (!/^\w+$/.test(kind)) fail('A fragment is named with letters, digits and "_" only. Rename it.');
    else if (GENERATED_KINDS.includes(kind)) fail('A generated fragment has this name. Rename yours.');
    else {
      checkList(listed, types, { graph, planner, fail });
      if (!types.some((type) => planner.isCyclic({ type, kind }))) continue;
      const message =
        'It would spread itself, so that field selects "ObjectsNone". To go deeper, list the fields under it.';
      reporter.about(resource).warn(path, message);
    }
  }
  checkNames(graph, planner, reporter);
}

/** A compact type's name has no suffix, so `Post` with `AuthorCard` and `PostAuthor` with `Card` spell the same. */
function checkNames(graph: TypeGraph, { drafts }: FragmentPlanner, reporter: Reporter): void {
  const spelt = new Map<string, FragmentKey>();
  // In order of names, the shorter type comes first, and its kind is the longer one.
  for (const type of [...graph.homes.keys()].sort()) {
    if (!graph.isSelectable(type) || !graph.hasFragments(type)) continue;
    for (const kind of drafts.kindsOf(type)) {
      const first = spelt.get(type + kind);
      if (!first) spelt.set(type + kind, { type, kind });
      else {
        const message = `On ${first.type} this gives "${type}${kind}Fragment", as "${kind}" does on ${type}. Rename it.`;
        const resource = graph.outlines.get(first.type)?.resource ?? '';
        reporter.about(resource).error(`Fragments.${first.kind}`, message);
      }
    }
  }
}

function customFragmentsOf({ outlines }: Typedefs): CustomFragment[] {
  const fragments = new Map<string, CustomFragment>();
  for (const [type, { resource, custom }] of outlines) {
    for (const [kind, listed] of Object.entries(custom)) {
      const key = JSON.stringify([resource, kind, listed]);
      const fragment = fragments.get(key) ?? { resource, kind, listed, types: [] };
      fragment.types.push(type);
      fragments.set(key, fragment);
    }
  }
  return [...fragments.values()];
}

function checkList(listed: readonly FragmentField[], types: readonly string[], check: Check): void {
  const { graph, fail } = check;
  const parents = withVariants(types, graph);
  if (parents.some((type) => graph.categoryOf(type) === 'foreign')) return;
  if (listed.length === 0) fail('A list of fields is empty. Name at least one field.');
  const fields = parents.flatMap((type) => graph.fieldsOf(type));
  const known = new Set([
    ...fields.map(({ name }) => name.value),
    ...parents.flatMap((type) => shapeFields(type, graph)).map(({ name }) => name),
  ]);
  const seen = new Set<string>();
  for (const entry of listed) {
    const [given, selection] = typeof entry === 'string' ? [entry] : entry;
    const name = listedName(given, fields);
    const definitions = fields.filter((field) => field.name.value === name);
    if (!known.has(name)) fail(`There is no field "${name}".${didYouMean(name, known)}`);
    else if (seen.has(name)) fail(`"${name}" is listed twice. Keep one.`);
    else if (definitions.some(needsArguments))
      fail(`"${name}" needs arguments, which a fragment cannot give. Remove it.`);
    else if (selection !== undefined && definitions.length > 0) {
      checkSelection(
        name,
        selection,
        definitions.map(({ type }) => namedTypeOf(type)),
        check,
      );
    }
    seen.add(name);
  }
}

function checkSelection(
  field: string,
  selection: string | readonly FragmentField[],
  types: readonly string[],
  check: Check,
): void {
  const { graph, planner, fail } = check;
  if (types.every((type) => graph.categoryOf(type) === 'leaf')) {
    return fail(`"${field}" has no fields to select. List it by its name alone.`);
  }
  if (withVariants(types, graph).some((type) => !graph.definitionOf(type))) return;
  if (typeof selection !== 'string') {
    return checkList(selection, types, { ...check, fail: (message) => fail(`Under "${field}": ${message}`) });
  }
  const kinds = types.flatMap((type) => planner.drafts.kindsOf(type));
  if (!kinds.includes(selection)) {
    fail(`"${field}" has no fragment "${selection}".${didYouMean(selection, kinds)}`);
  }
}

function withVariants(types: readonly string[], graph: TypeGraph): string[] {
  return [...new Set(types.flatMap((type) => [type, ...graph.variantsOf(type)]))];
}

/** A field of the schema is known even when each view that has it is switched off. */
function shapeFields(type: string, graph: TypeGraph): readonly Field[] {
  const shape = graph.outlines.get(type)?.shape;
  return shape ? fieldsOf(shape) : [];
}
