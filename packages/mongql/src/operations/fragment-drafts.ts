import type { FieldDefinitionNode } from 'graphql';
import { namedTypeOf } from '../ast/named-type-of.js';
import type { FragmentField } from '../config/options.js';
import { needsArguments, type TypeGraph } from './type-graph.js';

export const GENERATED_KINDS: readonly string[] = ['ObjectsNone', 'RefsNone', 'ScalarsOnly'];

/** One kind of fragment on one type. */
export interface FragmentKey {
  readonly type: string;
  readonly kind: string;
}

/** What a fragment would select, before cycles are cut and conflicts get aliases. */
export interface Draft {
  readonly type: string;
  readonly fields: readonly DraftedField[];
  readonly variants: readonly (Draft | FragmentKey)[];
}

export interface DraftedField {
  readonly definition: FieldDefinitionNode;
  readonly below?: Draft | FragmentKey;
}

type FieldPicker = (type: string, fields: readonly FieldDefinitionNode[]) => DraftedField[];

/** Says what each kind of fragment selects on a type, one level deep. */
export class FragmentDrafts {
  private readonly kinds = new Map<string, readonly string[]>();

  constructor(private readonly graph: TypeGraph) {}

  /** The generated kinds, then the custom ones of the type, of its variants, and of a wrapper's items. */
  kindsOf(type: string): readonly string[] {
    const known = this.kinds.get(type);
    if (known) return known;
    const custom = new Set<string>();
    const sources = new Set([type]);
    for (const source of sources) {
      const outline = this.graph.outlines.get(source);
      for (const kind of Object.keys(outline?.custom ?? {})) custom.add(kind);
      for (const variant of this.graph.variantsOf(source)) sources.add(variant);
      if (outline?.role !== 'wrapper') continue;
      for (const field of this.graph.fieldsOf(source)) sources.add(namedTypeOf(field.type));
    }
    const kinds = [...new Set([...GENERATED_KINDS, ...[...custom].sort()])];
    this.kinds.set(type, kinds);
    return kinds;
  }

  draft({ type, kind }: FragmentKey): Draft {
    const { graph } = this;
    if (graph.categoryOf(type) === 'union') return this.spreadVariants(type, kind);
    const outline = graph.outlines.get(type);
    if (GENERATED_KINDS.includes(kind) || outline?.role === 'wrapper') {
      return this.pick(type, (parent, fields) =>
        fields
          .map((field) => this.generatedField(parent, field, kind))
          .filter((field) => field !== undefined),
      );
    }
    const listed = outline && Object.hasOwn(outline.custom, kind) ? outline.custom[kind] : undefined;
    return listed ? this.draftList(type, listed) : this.spreadVariants(type, kind);
  }

  private spreadVariants(type: string, kind: string): Draft {
    const variants = this.graph.variantsOf(type).filter((variant) => this.has(variant, kind));
    return { type, fields: [], variants: variants.map((variant) => ({ type: variant, kind })) };
  }

  /** An interface's own fields are selected on it, and each variant adds only the rest. */
  private pick(type: string, picker: FieldPicker): Draft {
    const own = this.graph.fieldsOf(type);
    const shared = new Set(own.map(({ name }) => name.value));
    const variants = this.graph.variantsOf(type).map((variant) => {
      const rest = this.graph.fieldsOf(variant).filter(({ name }) => !shared.has(name.value));
      return { type: variant, fields: picker(variant, rest), variants: [] };
    });
    return { type, fields: picker(type, own), variants };
  }

  private generatedField(
    parent: string,
    definition: FieldDefinitionNode,
    kind: string,
  ): DraftedField | undefined {
    const outline = this.graph.outlines.get(parent);
    const type = namedTypeOf(definition.type);
    if (needsArguments(definition) || outline?.omitted.has(definition.name.value)) return undefined;
    if (this.graph.statistics.omits(parent, definition.name.value)) return undefined;
    if (this.graph.categoryOf(type) === 'leaf') return { definition };
    if (!this.graph.isSelectable(type)) return undefined;
    if (outline?.role === 'wrapper') {
      const applies = this.has(type, kind) && this.graph.holdsDocuments(type);
      return { definition, below: { type, kind: applies ? kind : 'ObjectsNone' } };
    }
    if (kind === 'ScalarsOnly') return { definition, below: { type, kind: 'ObjectsNone' } };
    return kind === 'RefsNone' && !this.isReference(parent, definition)
      ? { definition, below: { type, kind } }
      : undefined;
  }

  private draftList(type: string, listed: readonly FragmentField[]): Draft {
    return this.pick(type, (parent, fields) =>
      listed.flatMap((entry) => {
        const [name, selection] = typeof entry === 'string' ? [entry] : entry;
        const wanted = listedName(name, this.graph.fieldsOf(parent));
        const definition = fields.find((field) => field.name.value === wanted);
        return definition && !needsArguments(definition)
          ? this.listedField(parent, definition, selection)
          : [];
      }),
    );
  }

  private listedField(
    parent: string,
    definition: FieldDefinitionNode,
    selection: string | readonly FragmentField[] | undefined,
  ): DraftedField[] {
    const type = namedTypeOf(definition.type);
    if (this.graph.categoryOf(type) === 'leaf') return [{ definition }];
    if (!this.graph.isSelectable(type)) return [];
    if (typeof selection === 'object') return [{ definition, below: this.draftList(type, selection) }];
    const kind = selection ?? (this.isReference(parent, definition) ? 'ObjectsNone' : 'RefsNone');
    const exists = this.has(type, kind) || this.graph.categoryOf(type) === 'foreign';
    return exists ? [{ definition, below: { type, kind } }] : [];
  }

  private has(type: string, kind: string): boolean {
    return this.kindsOf(type).includes(kind);
  }

  private isReference(parent: string, { name, type }: FieldDefinitionNode): boolean {
    const declared = this.graph.outlines.get(parent)?.references.has(name.value) ?? false;
    return declared || this.graph.holdsDocuments(namedTypeOf(type));
  }
}

/** `_id` stands for `id`, as it does in a filter. */
export function listedName(name: string, fields: readonly FieldDefinitionNode[]): string {
  return name === '_id' && !fields.some((field) => field.name.value === name) ? 'id' : name;
}

/** The fragments that a draft spreads. */
export function spreadsOf(node: Draft | FragmentKey): FragmentKey[] {
  if ('kind' in node) return [node];
  const spreads: FragmentKey[] = [];
  for (const { below } of node.fields) if (below) spreads.push(...spreadsOf(below));
  for (const variant of node.variants) spreads.push(...spreadsOf(variant));
  return spreads;
}
