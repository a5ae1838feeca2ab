import { namedTypeOf } from '../ast/named-type-of.js';
import { printType } from '../ast/print-type.js';
import type { SelectedField, Selection } from './selection.js';

type FieldsByKey = Map<string, SelectedField[]>;

/** GraphQL refuses one response key with two shapes, even on types that exclude each other. */
export class Conflicts {
  private readonly verdicts = new Map<Selection, Map<Selection, boolean>>();

  /** The variants, with each field whose shape differs among them aliased as `field_Type`. */
  alias(shared: readonly SelectedField[], variants: readonly Selection[]): readonly Selection[] {
    if (variants.length < 2) return variants;
    const byKey = fieldsByKey([...shared, ...variants.flatMap(({ fields }) => fields)]);
    const clashing = new Set<string>();
    for (const [key, fields] of byKey) {
      if (fields.some((field, at) => fields.slice(at + 1).some((other) => this.differ(field, other)))) {
        clashing.add(key);
      }
    }
    return variants.map((variant) => {
      if (!variant.fields.some(({ key }) => clashing.has(key))) return variant;
      const fields = variant.fields.map((field) => {
        if (!clashing.has(field.key)) return field;
        let key = `${field.name}_${variant.type}`;
        while (byKey.has(key)) key += '_';
        byKey.set(key, [field]);
        return { ...field, key };
      });
      return { ...variant, fragment: undefined, fields };
    });
  }

  private differ(first: SelectedField, second: SelectedField): boolean {
    if (!first.below || !second.below) return printType(first.type) !== printType(second.type);
    return wrappingOf(first) !== wrappingOf(second) || this.differBelow(first.below, second.below);
  }

  private differBelow(first: Selection, second: Selection): boolean {
    if (first === second) return false;
    const verdicts = this.verdicts.get(first) ?? new Map<Selection, boolean>();
    this.verdicts.set(first, verdicts);
    let verdict = verdicts.get(second);
    if (verdict === undefined) {
      const others = fieldsByKey(allFields(second));
      verdict = allFields(first).some((field) =>
        others.get(field.key)?.some((other) => this.differ(field, other)),
      );
      verdicts.set(second, verdict);
    }
    return verdict;
  }
}

function wrappingOf({ type }: SelectedField): string {
  return printType(type).replace(namedTypeOf(type), '');
}

function allFields({ fields, variants }: Selection): SelectedField[] {
  return [...fields, ...variants.flatMap(allFields)];
}

function fieldsByKey(fields: readonly SelectedField[]): FieldsByKey {
  const byKey: FieldsByKey = new Map();
  for (const field of fields) byKey.set(field.key, [...(byKey.get(field.key) ?? []), field]);
  return byKey;
}
