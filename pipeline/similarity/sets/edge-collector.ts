import { type IdSpans, IdTable } from '../ids/id-table.js';
import type { EdgeColumns } from './columns.js';
import { RowValues } from './value-columns.js';

const BATCH_EDGES = 2 ** 16;
const STAGED_EDGES = 256;

/** Edges whose ids lie in `source`. */
export interface EdgeSpans {
  readonly source: Uint8Array;
  readonly count: number;
  readonly nodes: IdSpans;
  readonly dimensions: IdSpans;
}

const stagedIds = (): IdSpans => ({
  spans: new Int32Array(2 * STAGED_EDGES),
  numbers: new Int32Array(STAGED_EDGES),
});

/** Numbers the ids of a graph's edges, and gathers the edges into batches. */
export class EdgeCollector {
  readonly nodeIds = new IdTable();
  readonly dimensionIds = new IdTable();
  private nodes = new Int32Array(BATCH_EDGES);
  private dimensions = new Int32Array(BATCH_EDGES);
  private count = 0;
  private closed = 0;
  private readonly full: EdgeColumns[] = [];
  private undirected = false;
  /** Edges of `addSpans` wait here, to be interned together. */
  private readonly staged = {
    source: new Uint8Array(0) as Uint8Array,
    count: 0,
    nodes: stagedIds(),
    dimensions: stagedIds(),
  };

  private valueColumns: Float64Array[];

  /** Each edge takes the values that are current when it is added. */
  constructor(readonly values = new RowValues()) {
    this.valueColumns = this.newValueColumns();
  }

  /** Whether the edges from now on are also added in reverse. */
  setUndirected(undirected: boolean): void {
    this.settle();
    this.undirected = undirected;
  }

  /** Adds an edge between ids that are already in the tables. */
  add(node: number, dimension: number): void {
    if (this.values.weightless) return;
    this.push(node, dimension);
    if (this.undirected) {
      const { nodeIds, dimensionIds } = this;
      const other = nodeIds.internFrom(dimensionIds, dimension);
      // A loop is its own reverse, and its weight counts once.
      if (other !== node || this.valueColumns.length === 0)
        this.push(other, dimensionIds.internFrom(nodeIds, node));
    }
  }

  /** The same for several edges of one node. */
  addSet(node: number, given: Int32Array, length: number): void {
    const { nodes, dimensions, count } = this;
    if (this.undirected || this.valueColumns.length > 0 || count + length >= BATCH_EDGES) {
      for (let at = 0; at < length; at++) this.add(node, given[at]);
      return;
    }
    for (let at = 0; at < length; at++) {
      nodes[count + at] = node;
      dimensions[count + at] = given[at];
    }
    this.count += length;
  }

  /** Adds an edge whose ids lie in `source`, which must not change afterwards. */
  addSpans(source: Uint8Array, nodeStart: number, nodeEnd: number, start: number, end: number): void {
    if (this.valueColumns.length > 0) {
      this.add(this.nodeIds.intern(source, nodeStart, nodeEnd), this.dimensionIds.intern(source, start, end));
      return;
    }
    const { staged } = this;
    if (staged.count === STAGED_EDGES || staged.source !== source) {
      this.settle();
      staged.source = source;
    }
    const at = 2 * staged.count++;
    staged.nodes.spans[at] = nodeStart;
    staged.nodes.spans[at + 1] = nodeEnd;
    staged.dimensions.spans[at] = start;
    staged.dimensions.spans[at + 1] = end;
  }

  /** For edges without values. Overwrites the ids' numbers. */
  addAll(edges: EdgeSpans): void {
    this.settle();
    this.intern(edges);
  }

  addText(node: string, dimension: string): void {
    this.add(this.nodeIds.internText(node), this.dimensionIds.internText(dimension));
  }

  /** The edges settled so far, repeats included. */
  get edgeCount(): number {
    return this.closed + this.count;
  }

  get hasFullBatch(): boolean {
    return this.full.length > 0;
  }

  takeFull(): EdgeColumns[] {
    return this.full.splice(0);
  }

  takeAll(): EdgeColumns[] {
    this.settle();
    if (this.count > 0) this.closeBatch();
    return this.takeFull();
  }

  /** Brings the id tables up to date with every edge added so far. */
  settle(): void {
    const { staged } = this;
    if (staged.count === 0) return;
    staged.nodes.numbers.fill(-1, 0, staged.count);
    staged.dimensions.numbers.fill(-1, 0, staged.count);
    this.intern(staged);
    staged.count = 0;
  }

  private intern({ source, count, nodes, dimensions }: EdgeSpans): void {
    this.nodeIds.internAll(source, nodes, count);
    this.dimensionIds.internAll(source, dimensions, count);
    if (this.undirected) for (let i = 0; i < count; i++) this.add(nodes.numbers[i], dimensions.numbers[i]);
    else for (let i = 0; i < count; i++) this.push(nodes.numbers[i], dimensions.numbers[i]);
  }

  private push(node: number, dimension: number): void {
    this.nodes[this.count] = node;
    this.dimensions[this.count] = dimension;
    const { valueColumns } = this;
    for (let at = 0; at < valueColumns.length; at++) valueColumns[at][this.count] = this.values.current[at];
    if (++this.count === BATCH_EDGES) this.closeBatch();
  }

  private closeBatch(): void {
    this.full.push({
      nodeIds: this.nodeIds,
      dimensionIds: this.dimensionIds,
      nodes: this.nodes.subarray(0, this.count),
      dimensions: this.dimensions.subarray(0, this.count),
      ...Object.fromEntries(
        this.values.columns.map(({ name }, at) => [name, this.valueColumns[at].subarray(0, this.count)]),
      ),
    });
    this.valueColumns = this.newValueColumns();
    this.nodes = new Int32Array(BATCH_EDGES);
    this.dimensions = new Int32Array(BATCH_EDGES);
    this.closed += this.count;
    this.count = 0;
  }

  private newValueColumns(): Float64Array[] {
    return this.values.columns.map(() => new Float64Array(BATCH_EDGES));
  }
}
