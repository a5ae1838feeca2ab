import {
  GraphQLString,
  getArgumentValues,
  versionInfo,
  type GraphQLLeafType,
  type GraphQLResolveInfo,
} from 'graphql';
import type { Context } from '../../../config/context.js';
import type { Row } from '../../../model/resource.js';
import type { Arguments } from '../../read/link-loader.js';
import { Later } from '../later.js';
import type { Operation } from '../plan.js';
import { SharedWork } from '../shared-work.js';
import type { Form, Program, Step } from './program.js';

/** What a step's resolver is called with, for every parent alike. */
interface Call {
  readonly args: Arguments;
  readonly info: GraphQLResolveInfo;
}

/** Thrown at anything that is no plain success. graphql-js alone knows what to make of it. */
const UNUSUAL = new Error('Left to graphql-js.');
const NO_ARGUMENTS: Arguments = Object.freeze({});
const IS_17 = versionInfo.major >= 17;

/** One try at answering a query by its program. It calls the resolvers that graphql-js would, with less around them. */
export class Attempt {
  readonly work = new SharedWork();
  private readonly context: Context | undefined;
  private readonly calls: (Call | undefined)[] = [];
  private readonly data = emptyObject();
  private pending = 0;
  /** The documents that this attempt has counted as served. */
  private counted = 0;
  private finish: ((data: Row | undefined) => void) | undefined;

  constructor(
    private readonly operation: Operation,
    context: unknown,
  ) {
    this.context = context as Context | undefined;
  }

  /** The data, or nothing if graphql-js has to take over. */
  run({ roots }: Program): Promise<Row | undefined> {
    return new Promise((resolve) => {
      this.finish = resolve;
      this.goOn(() => this.fill(this.data, roots, this.work as unknown as Row));
    });
  }

  /** Does one stretch of the work that needs no waiting. */
  private goOn(stretch: () => void): void {
    if (!this.finish) return;
    const { budget } = this.work;
    const before = budget.mark();
    try {
      stretch();
      this.counted += budget.servedSince(before);
      if (this.pending === 0) this.finish(this.data);
    } catch {
      budget.goBackTo(before);
      this.giveUp();
    }
  }

  /** graphql-js will serve every field again, so they must not have counted yet. */
  private giveUp(): void {
    if (!this.finish) return;
    this.work.budget.unserve(this.counted);
    this.finish(undefined);
    this.finish = undefined;
  }

  private fill(into: Row, steps: readonly Step[], parent: Row): Row {
    for (const step of steps) {
      const { field, resolve, key } = step;
      if (!field) {
        into[key] = step.parentType.name;
        continue;
      }
      const call = (this.calls[step.index] ??= this.callOf(step, field));
      const value = resolve ? resolve(parent, call.args, this.context, call.info) : parent[field.name];
      if (typeof value === 'object' && typeof (value as Row | null)?.then === 'function')
        this.await(value as PromiseLike<unknown>, into, step, call, parent);
      else into[key] = this.complete(value, step.form, call);
    }
    return into;
  }

  private await(value: PromiseLike<unknown>, into: Row, step: Step, call: Call, parent: unknown): void {
    // The key takes its place in the order now.
    into[step.key] = null;
    this.pending++;
    value.then(
      (settled) =>
        this.goOn(() => {
          this.pending--;
          into[step.key] = this.complete(settled, step.form, call);
        }),
      () => this.giveUp(),
    );
    // Only these two give the same answer a second time with no second read.
    if (parent !== this.work && !(value instanceof Later)) throw UNUSUAL;
  }

  private complete(value: unknown, form: Form, call: Call): unknown {
    if (value === null || value === undefined) {
      if (form.isRequired) throw UNUSUAL;
      return null;
    }
    const isObject = typeof value === 'object';
    if (
      isObject
        ? value instanceof Error || typeof (value as Row).then === 'function'
        : typeof value === 'function'
    )
      throw UNUSUAL;
    if (form.leaf)
      return form.leaf === GraphQLString && typeof value === 'string' ? value : serialize(form.leaf, value);
    if (form.item) {
      if (!Array.isArray(value)) throw UNUSUAL;
      const items: unknown[] = [];
      for (const item of value) items.push(this.complete(item, form.item, call));
      return items;
    }
    const steps =
      form.steps ?? form.variants?.get(form.resolveType?.(value as Row, this.context, call.info) ?? '');
    if (!steps || !isObject) throw UNUSUAL;
    return this.fill(emptyObject(), steps, value as Row);
  }

  /** Generated resolvers go by a path only at the root, so one `info` serves all parents. */
  private callOf({ key, nodes, parentType }: Step, field: NonNullable<Step['field']>): Call {
    const { schema, operation, fragments, variableValues } = this.operation;
    const [node] = nodes;
    return {
      args: node && field.args.length > 0 ? getArgumentValues(field, node, variableValues) : NO_ARGUMENTS,
      info: {
        fieldName: field.name,
        fieldNodes: nodes,
        returnType: field.type,
        parentType,
        path: { prev: undefined, key, typename: parentType.name },
        schema,
        fragments,
        rootValue: this.work,
        operation,
        variableValues,
      },
    };
  }
}

/** With no prototype, as graphql-js makes them. `Object.create(null)` would give a hash table, at twice the cost. */
function emptyObject(): Row {
  return Object.setPrototypeOf({}, null) as Row;
}

function serialize(type: GraphQLLeafType, value: unknown): unknown {
  const served = IS_17
    ? (type as unknown as { coerceOutputValue(value: unknown): unknown }).coerceOutputValue(value)
    : type.serialize(value);
  if (served === null || served === undefined) throw UNUSUAL;
  return served;
}
