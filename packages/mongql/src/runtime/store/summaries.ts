import type { Row, RowModel } from '../../model/resource.js';
import type { TextIndex } from '../../model/text-index.js';
import { badInput } from '../errors.js';
import type { Bound } from '../policy/bound.js';
import { groupStages, heldStages, type Grouping } from './group-stages.js';
import { isLeftOut } from './projection.js';
import type { Reads } from './reads.js';
import { storedPathOf, type StatPath } from './stat-values.js';
import { textIndexOf } from './text-index.js';

/** Statistics and search, which tell of values without reading the documents that hold them. */
export class Summaries {
  constructor(
    private readonly model: RowModel,
    private readonly reads: Reads,
  ) {}

  /** The groups of a statistic, and `limit` at most. */
  async findGroups(bound: Bound, grouping: Grouping, limit: number): Promise<Row[]> {
    await this.refuseUnselected([...grouping.keys, ...grouping.figures]);
    const rows = await this.reads.aggregate(bound, () => groupStages(grouping, false), limit);
    return rows[0]?.hasDrift ? this.reads.aggregate(bound, () => groupStages(grouping, true), limit) : rows;
  }

  /** The values that a key would group by, each with its form for `Targets`, or nothing when there are more than `most`. */
  async findHeld(
    bound: Bound,
    key: StatPath,
    most: number,
  ): Promise<{ form: unknown; value: unknown }[] | undefined> {
    await this.refuseUnselected([key]);
    const found = await this.reads.aggregate(bound, () => heldStages(key), most + 1);
    return found.length > most ? undefined : found.map(({ _id, value }) => ({ form: _id, value }));
  }

  /** The index that is built, which mongoose does not change when the schema's does. */
  async textIndex(): Promise<TextIndex | undefined> {
    const index = await textIndexOf(this.model);
    const { selected } = await this.reads.addedTo('find');
    if (selected && index?.paths.some((path) => isLeftOut(selected, path)))
      throw badInput('A search looks at a field that the server leaves out of every read.');
    return index;
  }

  /** What middleware leaves out of documents stays out of other answers too. */
  private async refuseUnselected(paths: readonly StatPath[]): Promise<void> {
    const { selected } = await this.reads.addedTo('find');
    const left = selected && paths.find(({ fields }) => isLeftOut(selected, storedPathOf(fields)));
    if (!left) return;
    const name = left.fields.map((field) => field.name).join('.');
    throw badInput(`"${name}" is in no statistic, since the server leaves it out of every read.`);
  }
}
