import { mix } from '../../pipeline/similarity/ids/hash.js';

/** A real graph whose edges leave and come back, so that it keeps its shape. Edges are drawn evenly, so the largest sets change most often. */

type Edge = readonly [node: string, dimension: string];
export interface EdgeChange {
  readonly op: 'add' | 'remove';
  readonly node: string;
  readonly dimension: string;
}

export class DriftingGraph {
  /** Those that it has now. */
  readonly edges: Edge[];
  private readonly absent: Edge[] = [];
  private draws = 0;
  private turn = 0;

  /** It starts without a twentieth of the edges, so that there are some to add. */
  constructor(
    edges: readonly (readonly string[])[],
    /** One change in this many is a removal, for as long as there are edges to add. */
    private readonly removalEvery = 4,
  ) {
    this.edges = edges.map(([node, dimension]) => [node, dimension]);
    for (let left = Math.ceil(edges.length / 20); left > 0; left--) this.move(this.edges, this.absent);
  }

  changes(count: number): EdgeChange[] {
    return Array.from({ length: count }, () => {
      const op =
        ++this.turn % this.removalEvery === 0 || this.absent.length < this.edges.length / 100
          ? 'remove'
          : 'add';
      const [node, dimension] =
        op === 'add' ? this.move(this.absent, this.edges) : this.move(this.edges, this.absent);
      return { op, node, dimension };
    });
  }

  private move(from: Edge[], to: Edge[]): Edge {
    const at = mix(++this.draws) % from.length;
    const edge = from[at];
    from[at] = from[from.length - 1];
    from.pop();
    to.push(edge);
    return edge;
  }
}
