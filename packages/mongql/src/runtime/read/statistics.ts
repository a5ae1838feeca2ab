import { isRecord } from '../../config/vocabulary.js';
import type { Field, Row, Shape } from '../../model/resource.js';
import { isUsable } from '../../model/sight.js';
import { MEASURES, fieldsFor, leafFor, type Measure, type StatUse } from '../../model/statistics.js';
import { invalidAt, limitExceeded } from '../errors.js';
import { notUsable } from '../filter/resolve-path.js';
import type { Bound } from '../policy/bound.js';
import type { Request } from '../request/request.js';
import type { Figure, GroupKey } from '../store/group-stages.js';
import type { Order } from '../store/join-stages.js';
import type { StatPath } from '../store/stat-values.js';
import { pageSize } from './page-size.js';
import { readGroups } from './read-groups.js';
import type { ViewReader } from './view-reader.js';

/** A figure that a client asks for, by the GraphQL names that lead to its field. */
export type AskedFigure = readonly [measure: Measure, names: readonly string[]];

export interface GroupArguments {
  readonly by: readonly unknown[];
  readonly timezone?: string | null;
  readonly orderBy?: readonly unknown[] | null;
  readonly limit?: unknown;
}

/** The rows of `Grouping`, with what their members stand for. */
export interface Groups {
  readonly keys: readonly GroupKey[];
  readonly figures: readonly Figure[];
  readonly rows: readonly Row[];
}

const MOST_KEYS = 8;
const MOST_ORDERS = 16;

/** The statistics of the documents that a reader covers. */
export class Statistics {
  private served: Promise<Bound> | undefined;

  constructor(
    private readonly request: Request,
    private readonly reader: ViewReader,
  ) {}

  async totals(asked: readonly AskedFigure[]): Promise<Groups> {
    const groups = await this.read([], this.figuresOf(asked), [], 1);
    return groups.rows.length > 0 ? groups : { ...groups, rows: [{ count: 0 }] };
  }

  async groups(
    { by, timezone, orderBy, limit }: GroupArguments,
    asked: readonly AskedFigure[],
  ): Promise<Groups> {
    const { limits } = this.reader.lens.door.resource.settings;
    const size = pageSize('limit', limit, limits);
    const keys = this.keysOf(by, checkedZone(timezone ?? 'UTC'));
    const orders = (orderBy ?? []).map((item, index) => onlyMember(item, `orderBy.${index}`));
    if (orders.length > MOST_ORDERS)
      throw invalidAt('orderBy', `Groups may be sorted by ${MOST_ORDERS} figures at most.`);
    const sortedBy = orders.map(({ names: [first, ...names] }, index): AskedFigure | undefined => {
      const measure = MEASURES.find((each) => each === first);
      if (measure) this.pathOf(measure, names, `orderBy.${index}`);
      return measure && [measure, names];
    });
    const figures = this.figuresOf([...asked, ...sortedBy.filter((figure) => figure !== undefined)]);
    const keyNames = keys.map((_, index) => `key${index}`);
    const order = new Map<string, 1 | -1>();
    for (const [index, { names, value }] of [...orders, { names: ['key'], value: 'ASC' }].entries()) {
      const figure = sortedBy[index];
      const members = figure
        ? [`figure${figures.findIndex((each) => isAsked(each, figure))}`]
        : names[0] === 'key'
          ? keyNames
          : ['count'];
      for (const member of members) if (!order.has(member)) order.set(member, value === 'ASC' ? 1 : -1);
    }
    const groups = await this.read(keys, figures, [...order], size ?? limits.page + 1);
    if (groups.rows.length > limits.page)
      throw limitExceeded(`There are more than ${limits.page} groups. Give "limit".`);
    return groups;
  }

  private async read(
    keys: readonly GroupKey[],
    figures: readonly Figure[],
    order: Order,
    limit: number,
  ): Promise<Groups> {
    const { door } = this.reader.lens;
    const found = await readGroups(this.request, door, await this.bound(), { keys, figures, order }, limit);
    return { ...found, figures };
  }

  private bound(): Promise<Bound> {
    const { store, resource } = this.reader.lens.door;
    const { budget } = this.request;
    return (this.served ??= budget.inTurn(async () => {
      const { related } = resource.settings.limits;
      const bound = await store.asServed(this.reader.bound, related);
      if (!bound)
        throw limitExceeded(
          `The statistics of ${resource.name} cover ${related} documents at most. Narrow them with "where".`,
        );
      return bound;
    }));
  }

  private keysOf(by: readonly unknown[], timezone: string): GroupKey[] {
    if (by.length === 0 || by.length > MOST_KEYS) throw invalidAt('by', `Group by 1 to ${MOST_KEYS} fields.`);
    const seen = new Set<string>();
    return by.map((item, index) => {
      const { names, value } = onlyMember(item, `by.${index}`);
      if (seen.size === seen.add(names.join('.')).size)
        throw invalidAt(`by.${index}`, 'This field is given twice.');
      return {
        ...this.pathOf('key', names, `by.${index}`),
        bucket: value === 'VALUE' ? undefined : { unit: value.toLowerCase(), timezone },
      };
    });
  }

  /** Each once. */
  private figuresOf(asked: readonly AskedFigure[]): Figure[] {
    const distinct = new Map(asked.map((figure) => [figure.join(' '), figure]));
    return Array.from(distinct.values(), ([measure, names]) => ({
      ...this.pathOf(measure, names, measure),
      measure,
    }));
  }

  /** `place` is where the client named it. */
  private pathOf(use: StatUse, names: readonly string[], place: string): StatPath {
    const fields: Field[] = [];
    let shape: Shape | undefined = this.reader.lens.door.resource.shape;
    for (const name of names) {
      const field: Field | undefined = shape && fieldsFor(use, shape).find((each) => each.name === name);
      if (!field) break;
      if (!isUsable(field, this.reader.clearance)) throw notUsable(names.join('.'));
      fields.push(field);
      const leaf = leafFor(use, field);
      if (leaf) return { fields, leaf };
      shape = field.type.kind === 'object' ? field.type.shape : undefined;
    }
    throw invalidAt(place, `There is no ${use} of "${names.join('.')}".`);
  }
}

function isAsked({ measure, fields }: Figure, [asked, names]: AskedFigure): boolean {
  return measure === asked && fields.map(({ name }) => name).join() === names.join();
}

/** GraphQL does not keep the order of an object's members, so each item of a list names one thing. */
function onlyMember(item: unknown, path: string): { names: string[]; value: string } {
  if (typeof item === 'string') return { names: [], value: item };
  const [member, second] = isRecord(item) ? Object.entries(item) : [];
  if (!member || second)
    throw invalidAt(path, 'Each item names one field, as in [{ tags: VALUE }] or [{ count: DESC }].');
  const { names, value } = onlyMember(member[1], path);
  return { names: [member[0], ...names], value };
}

/** MongoDB would say nothing of a wrong one where no document has a date. */
function checkedZone(timezone: string): string {
  if (/^[+-](0\d|1[0-4]):[0-5]\d$/.test(timezone)) return timezone;
  try {
    new Intl.DateTimeFormat('en', { timeZone: timezone });
    return timezone;
  } catch {
    throw invalidAt('timezone', 'There is no such time zone.');
  }
}
