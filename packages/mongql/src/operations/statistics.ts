import type { FieldDefinitionNode } from 'graphql';
import { namedTypeOf } from '../ast/named-type-of.js';
import type { Resource } from '../model/resource.js';
import { isGuarded } from '../model/sight.js';
import { MEASURES } from '../model/statistics.js';
import { typeNames } from '../naming/generated-names.js';

/** What the types of the statistics do not say of themselves. */
export class StatisticsTypes {
  private readonly omitted = new Map<string, ReadonlySet<string>>();
  /** By the type of `postStats`, that of a group's key. */
  private readonly keys = new Map<string, string>();

  constructor(resources: readonly Resource[]) {
    for (const resource of resources) {
      if (!resource.queries.some(({ range }) => range === 'stats')) continue;
      this.keys.set(typeNames.stats(resource.name), typeNames.stats(resource.name, 'key'));
      for (const shape of resource.shapes) {
        const unwanted = shape.fields.filter(({ inFragments }) => !inFragments);
        // One figure on a field that the viewer may not read fails the whole query. A key that is not in `by` is just null.
        const guarded = shape.fields.filter((field) => isGuarded(resource, shape, field, 'compact'));
        for (const use of [...MEASURES, 'key']) {
          const fields = use === 'key' ? unwanted : [...unwanted, ...guarded];
          this.omitted.set(typeNames.stats(shape.stem, use), new Set(fields.map(({ name }) => name)));
        }
      }
    }
  }

  /** Whether the three generated kinds of fragment leave a field out. */
  omits(type: string, field: string): boolean {
    return this.omitted.get(type)?.has(field) ?? false;
  }

  /** For a root field that gives statistics, the type of a group's key. */
  keyTypeOf({ type }: FieldDefinitionNode): string | undefined {
    return this.keys.get(namedTypeOf(type));
  }
}
