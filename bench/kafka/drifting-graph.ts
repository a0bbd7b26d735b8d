/** A real graph whose edges leave and come back, so that it keeps its size and shape. */
import { mix } from '../../pipeline/similarity/ids/hash.js';
import type { Change } from '../../schemas/records.js';

/** A node this large has a list, which any change to its set rescores. */
const LEAST_SIZE = 5;

export class DriftingGraph {
  readonly sets = new Map<string, Set<string>>();
  private readonly all: [node: string, dimension: string][];
  private draws = 0;

  /** It starts without a twentieth of the edges, so that some changes are additions. */
  constructor(edges: readonly string[][]) {
    this.all = edges.map(([node, dimension]) => [node, dimension]);
    for (const [node, dimension] of this.all) {
      if (!this.sets.has(node)) this.sets.set(node, new Set());
      if (this.draw(20) > 0) this.sets.get(node)?.add(dimension);
    }
  }

  get edges(): [string, string][] {
    return this.all.filter(([node, dimension]) => this.sets.get(node)?.has(dimension));
  }

  sizes(): Map<string, number> {
    return new Map([...this.sets].map(([node, { size }]) => [node, size]));
  }

  /** Removals and additions in turn, of edges drawn evenly. With `distinct`, each to another node that has a list. */
  changes(count: number, distinct = false): Change[] {
    const changes: Change[] = [];
    const touched = new Set<string>();
    if (distinct && count > [...this.sets.values()].filter(({ size }) => size >= LEAST_SIZE).length) {
      throw new Error(`the graph is too small for changes to ${count} different nodes`);
    }
    while (changes.length < count) {
      const [node, dimension] = this.all[this.draw(this.all.length)];
      const set = this.sets.get(node) ?? new Set();
      const op = changes.length % 2 === 0 ? 'remove' : 'add';
      if (set.has(dimension) !== (op === 'remove')) continue;
      if (distinct && (touched.has(node) || set.size < LEAST_SIZE)) continue;
      touched.add(node);
      if (!set.delete(dimension)) set.add(dimension);
      changes.push({ op, node, dimension });
    }
    return changes;
  }

  private draw(limit: number): number {
    return mix(++this.draws) % limit;
  }
}
