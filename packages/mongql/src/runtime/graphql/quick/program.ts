import {
  getNamedType,
  isAbstractType,
  isLeafType,
  isListType,
  isNonNullType,
  type FieldNode,
  type GraphQLAbstractType,
  type GraphQLField,
  type GraphQLLeafType,
  type GraphQLObjectType,
  type GraphQLOutputType,
} from 'graphql';
import type { Plan, Operation } from '../plan.js';
import type { Resolver, TypeResolver } from '../resolver.js';
import type { Runtime } from '../runtime.js';
import type { Selection } from '../selection.js';

/** One key of the answer. It holds nothing of a request. */
export interface Step {
  /** Its place among the program's steps. */
  readonly index: number;
  readonly key: string;
  readonly nodes: readonly FieldNode[];
  readonly parentType: GraphQLObjectType;
  /** With none, this is `__typename`. */
  readonly field: GraphQLField<unknown, unknown> | undefined;
  readonly resolve: Resolver | undefined;
  readonly form: Form;
}

/** What a value must be. All kinds have every member, so that the code which reads them sees one shape. */
export interface Form {
  readonly isRequired: boolean;
  readonly item: Form | undefined;
  readonly leaf: GraphQLLeafType | undefined;
  readonly steps: readonly Step[] | undefined;
  readonly resolveType: TypeResolver | undefined;
  /** Under an interface or a union, the steps of each type by its name. */
  readonly variants: ReadonlyMap<string, readonly Step[]> | undefined;
}

export interface Program {
  readonly roots: readonly Step[];
}

/** Beyond this a query is left to graphql-js, which works out only the parts that it meets. */
const MOST_STEPS = 5000;
const NO_FORM: Form = {
  isRequired: false,
  item: undefined,
  leaf: undefined,
  steps: undefined,
  resolveType: undefined,
  variants: undefined,
};

const compilers = new WeakMap<Plan, Compiler>();

/** The steps of a query, if all its fields are generated ones that nobody has wrapped. */
export function programFor(runtime: Runtime, operation: Operation): Program | undefined {
  const plan = runtime.planOf(operation);
  let compiler = compilers.get(plan);
  if (!compiler) compilers.set(plan, (compiler = new Compiler(runtime, plan, operation)));
  return compiler.isStillRight() ? compiler : undefined;
}

class Compiler implements Program {
  readonly roots: readonly Step[];
  private readonly steps: Step[] = [];
  private readonly objectTypes = new Set<GraphQLObjectType>();
  private readonly abstractTypes = new Map<GraphQLAbstractType, unknown>();
  private readonly known = new Map<Selection, Map<GraphQLObjectType, Step[]>>();
  private count = 0;
  private isPossible: boolean;

  constructor(
    private readonly runtime: Runtime,
    private readonly plan: Plan,
    { schema, operation }: Operation,
  ) {
    const type = schema.getQueryType();
    this.isPossible = plan.hasBooleanSwitches;
    this.roots = type ? this.stepsOf(plan.selectionOf([operation as unknown as FieldNode], type), type) : [];
  }

  /** Tracing and auth plugins wrap resolvers in place, and may do so after the first query. */
  isStillRight(): boolean {
    if (!this.isPossible) return false;
    for (const { field, resolve } of this.steps) if (field?.resolve !== resolve) return false;
    for (const type of this.objectTypes) if (type.isTypeOf) return false;
    for (const [type, resolveType] of this.abstractTypes) if (type.resolveType !== resolveType) return false;
    return true;
  }

  private stepsOf(selection: Selection, parentType: GraphQLObjectType): Step[] {
    const byType = this.known.get(selection) ?? new Map<GraphQLObjectType, Step[]>();
    const known = byType.get(parentType);
    if (known) return known;
    const steps: Step[] = [];
    this.known.set(selection, byType.set(parentType, steps));
    this.objectTypes.add(parentType);
    for (const { node, selection: below } of selection.fieldsOf(parentType)) {
      const index = this.count++;
      const field = parentType.getFields()[node.name.value];
      const resolve = field?.resolve as Resolver | undefined;
      this.isPossible &&=
        index < MOST_STEPS && (field ? this.isQuick(parentType, resolve) : node.name.value === '__typename');
      if (!this.isPossible) break;
      const form = field ? this.formOf(field.type, below) : NO_FORM;
      const step = {
        index,
        key: (node.alias ?? node.name).value,
        nodes: below.nodes,
        parentType,
        field,
        resolve,
        form,
      };
      steps.push(step);
      this.steps.push(step);
    }
    return steps;
  }

  /** A field with no resolver is a plain member of its parent. At the root, that parent is the server's own. */
  private isQuick(parentType: GraphQLObjectType, resolve: Resolver | undefined): boolean {
    return resolve
      ? this.runtime.origins.get(resolve)?.isRepeatable === true
      : parentType !== this.plan.schema.getQueryType();
  }

  private formOf(type: GraphQLOutputType, selection: Selection): Form {
    if (isNonNullType(type)) return { ...this.formOf(type.ofType, selection), isRequired: true };
    if (isListType(type)) return { ...NO_FORM, item: this.formOf(type.ofType, selection) };
    const named = getNamedType(type);
    if (isLeafType(named)) return { ...NO_FORM, leaf: named };
    if (!isAbstractType(named)) return { ...NO_FORM, steps: this.stepsOf(selection, named) };
    const resolveType = named.resolveType as TypeResolver | undefined;
    this.isPossible &&=
      resolveType !== undefined && this.runtime.origins.get(resolveType)?.isRepeatable === true;
    this.abstractTypes.set(named, resolveType);
    const possible = this.plan.schema.getPossibleTypes(named);
    return {
      ...NO_FORM,
      resolveType,
      variants: new Map(possible.map((each) => [each.name, this.stepsOf(selection, each)])),
    };
  }
}
