import type { Row, RowModel } from '../../model/resource.js';
import { badInput } from '../errors.js';
import type { Bound } from '../policy/bound.js';
import { groupStages, storedPathOf, type Grouping } from './group-stages.js';
import { isLeftOut } from './projection.js';
import type { Reads } from './reads.js';
import { textPathsOf } from './text-index.js';

/** Statistics and search, which tell of values without reading the documents that hold them. */
export class Summaries {
  constructor(
    private readonly model: RowModel,
    private readonly reads: Reads,
  ) {}

  /** The groups of a statistic, and `limit` at most. */
  async findGroups(bound: Bound, grouping: Grouping, limit: number): Promise<Row[]> {
    await this.refuseUnselected(
      [...grouping.keys, ...grouping.figures].map(({ fields }) => storedPathOf(fields)),
    );
    return this.reads.aggregate(bound, () => groupStages(grouping), limit);
  }

  /** The paths that a search looks at. They are the built index's, which mongoose does not change when the schema's does. */
  async searchedPaths(): Promise<readonly string[]> {
    const paths = await textPathsOf(this.model);
    await this.refuseUnselected(paths);
    return paths;
  }

  /** What middleware leaves out of documents stays out of other answers too. */
  private async refuseUnselected(paths: readonly string[]): Promise<void> {
    const { selected } = await this.reads.addedToFind();
    if (selected && paths.some((path) => isLeftOut(selected, path)))
      throw badInput('A field that this needs cannot be read.');
  }
}
