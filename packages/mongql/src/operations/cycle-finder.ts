/** Finds the strongly connected components of a graph by Tarjan's method, visiting only what is asked for. */
export class CycleFinder<Node> {
  private readonly order = new Map<Node, number>();
  private readonly components = new Map<Node, number>();
  private readonly open: Node[] = [];

  constructor(private readonly successorsOf: (node: Node) => readonly Node[]) {}

  /** Whether the edge from one node to the other lies on a cycle. */
  closesCycle(from: Node, to: Node): boolean {
    if (!this.order.has(from)) this.visit(from);
    return this.components.get(from) === this.components.get(to);
  }

  /** Gives the earliest open node that this one reaches. */
  private visit(node: Node): number {
    const position = this.order.size;
    const depth = this.open.length;
    this.order.set(node, position);
    this.open.push(node);
    let earliest = position;
    for (const next of this.successorsOf(node)) {
      const reached = this.order.get(next) ?? this.visit(next);
      if (!this.components.has(next)) earliest = Math.min(earliest, reached);
    }
    if (earliest === position) {
      for (const member of this.open.splice(depth)) this.components.set(member, position);
    }
    return earliest;
  }
}
