import { Conflicts } from './conflicts.js';
import { CycleFinder } from './cycle-finder.js';
import type { SelectedField, Selection } from './selection.js';
import {
  GENERATED_KINDS,
  spreadsOf,
  FragmentDrafts,
  type FragmentKey,
  type Draft,
  type DraftedField,
} from './fragment-drafts.js';
import type { TypeGraph } from './type-graph.js';

/** Bounds a selection that has no fragment, since writing out shared sub-schemas doubles the text at each level. */
const MOST_INLINED_FIELDS = 1000;

interface Plan extends FragmentKey {
  readonly draft: Draft;
}

export interface Fragment extends Selection {
  readonly fragment: string;
  readonly kind: string;
}

/** Settles what each fragment selects. It plans only those that are asked for, and each once. */
export class FragmentPlanner {
  readonly drafts: FragmentDrafts;
  /** By type, then by kind. */
  private readonly plans = new Map<string, Map<string, Plan>>();
  private readonly selections = new Map<Plan, Selection | undefined>();
  private readonly sizes = new Map<Selection, number>();
  private readonly conflicts = new Conflicts();
  private readonly cycles = new CycleFinder<Plan>(({ draft }) =>
    spreadsOf(draft).map((key) => this.planOf(key)),
  );

  constructor(private readonly graph: TypeGraph) {
    this.drafts = new FragmentDrafts(graph);
  }

  fragmentsOn(type: string): Fragment[] {
    const found: Fragment[] = [];
    for (const kind of this.graph.isSelectable(type) ? this.drafts.kindsOf(type) : []) {
      const selection = this.select({ type, kind });
      if (!selection?.fragment) continue;
      const { fragment, typename, fields, variants } = selection;
      found.push({ type, kind, fragment, typename, fields, variants });
    }
    return found;
  }

  /** Whether the fragment, as it was asked for, would come to spread itself. */
  isCyclic(key: FragmentKey): boolean {
    const plan = this.planOf(key);
    return spreadsOf(plan.draft).some((next) => this.cycles.closesCycle(plan, this.planOf(next)));
  }

  private planOf(key: FragmentKey): Plan {
    const { type, kind } = key;
    const ofType = this.plans.get(type) ?? new Map<string, Plan>();
    let plan = ofType.get(kind);
    if (!plan) {
      plan = { type, kind, draft: this.drafts.draft(key) };
      this.plans.set(type, ofType.set(kind, plan));
    }
    return plan;
  }

  private select(key: FragmentKey): Selection | undefined {
    const plan = this.planOf(key);
    if (!this.selections.has(plan)) this.selections.set(plan, this.settlePlan(plan));
    return this.selections.get(plan);
  }

  /** A custom fragment with nothing to select does not exist. A generated kind always does. */
  private settlePlan(plan: Plan): Selection | undefined {
    const { type, kind } = plan;
    const always = GENERATED_KINDS.includes(kind) || this.graph.categoryOf(type) === 'foreign';
    const bare: Selection = { type, typename: true, fields: [], variants: [] };
    const selection = this.settle(plan.draft, plan) ?? (always ? bare : undefined);
    if (!selection || !this.graph.hasFragments(type)) return selection;
    const { typename, fields, variants } = selection;
    return { type, typename, fields, variants, fragment: `${type}${kind}Fragment` };
  }

  private settle(draft: Draft, within: Plan): Selection | undefined {
    const { type } = draft;
    const fields: SelectedField[] = [];
    for (const field of draft.fields) {
      const settled = this.settleField(field, within);
      if (settled) fields.push(settled);
      else if (this.lacksItems(field, within)) return undefined;
    }
    const variants = draft.variants.flatMap(
      (variant) => ('kind' in variant ? this.select(variant) : this.settle(variant, within)) ?? [],
    );
    if (fields.length + variants.length === 0) return undefined;
    const typename = this.graph.categoryOf(type) !== 'object' && this.graph.variantsOf(type).length > 0;
    return { type, typename, fields, variants: this.conflicts.alias(fields, variants) };
  }

  /** A page has a custom fragment only where its items do. */
  private lacksItems({ below }: DraftedField, { type, kind }: Plan): boolean {
    const passedOn = below !== undefined && 'kind' in below && below.kind === kind;
    return passedOn && !GENERATED_KINDS.includes(kind) && this.graph.outlines.get(type)?.role === 'wrapper';
  }

  private settleField({ definition, below }: DraftedField, within: Plan): SelectedField | undefined {
    const { name, type } = definition;
    if (!below) return { name: name.value, key: name.value, type };
    const selection = 'kind' in below ? this.follow(below, within) : this.settle(below, within);
    return selection && { name: name.value, key: name.value, type, below: selection };
  }

  /** Where a fragment cannot go on, it ends on the scalars of the next object. */
  private follow(key: FragmentKey, within: Plan): Selection | undefined {
    const scalars = { type: key.type, kind: 'ObjectsNone' };
    if (this.cycles.closesCycle(within, this.planOf(key))) {
      return key.kind === scalars.kind ? undefined : this.select(scalars);
    }
    const selection = this.select(key);
    return this.inlinedSize(selection) > MOST_INLINED_FIELDS ? this.select(scalars) : selection;
  }

  private inlinedSize(selection: Selection | undefined): number {
    if (!selection || selection.fragment) return 0;
    const parts = [...selection.fields.map(({ below }) => below), ...selection.variants];
    const size =
      this.sizes.get(selection) ?? parts.reduce((sum, part) => sum + 1 + this.inlinedSize(part), 0);
    this.sizes.set(selection, size);
    return size;
  }
}
