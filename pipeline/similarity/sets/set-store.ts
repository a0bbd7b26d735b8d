import { pickIds } from '../ids/id-list.js';
import { idPrecedes } from '../ids/id-order.js';
import { IdTable } from '../ids/id-table.js';
import { QUERY, TARGET } from '../roles.js';
import type { SetTable } from './columns.js';
import { grown, renumbered } from './grow.js';
import { NODE_BITS } from './list-reads.js';
import { Postings } from './postings.js';
import { nodesInIdOrder } from './set-table.js';
import { SortedLists } from './sorted-lists.js';

/**
 * A graph that changes, in flat arrays. Nodes and dimensions are numbered as they are first seen. A number is never
 * given out again, so it may be held anywhere, until `compact` renumbers them all.
 */

export interface SetStoreOptions {
  /** Each edge has a time, a weight or both. */
  readonly timed?: boolean;
  readonly weighted?: boolean;
  /** From a node's id. By default every node is both a query and a target. */
  readonly rolesOf?: (bytes: Uint8Array, start: number, end: number) => number;
  /** Ids without an edge are left until they outnumber the others by this much. */
  readonly spareIds?: number;
}

const FULLEST = 0.8;

export class SetStore {
  nodeIds = new IdTable(FULLEST);
  dimensionIds = new IdTable(FULLEST);
  /** By node: its dimensions. */
  readonly rows: SortedLists;
  /** By node. */
  roles = new Uint8Array(0);
  /** By dimension: how many nodes have it. */
  frequencies = new Int32Array(0);
  /** Those with an edge. */
  nodeCount = 0;
  dimensionCount = 0;
  /** How many nodes have their roles. */
  private known = 0;
  /** The nodes below this were numbered in the order of their ids, as those of a loaded graph are. */
  ordered = 0;
  private built: Postings | undefined = undefined;
  /** Nodes without an edge that the last renumbering had to keep. */
  private pinned = 0;

  constructor(private readonly options: SetStoreOptions = {}) {
    this.rows = new SortedLists({ payloads: Number(options.timed ?? 0) + Number(options.weighted ?? 0) });
  }

  get edgeCount(): number {
    return this.rows.size;
  }

  /** Beside the cells of `rows`, until any set changes. */
  get times(): Float64Array | undefined {
    return this.options.timed ? this.rows.payloads[0] : undefined;
  }

  get weights(): Float64Array | undefined {
    return this.options.weighted ? this.rows.payloads.at(-1) : undefined;
  }

  /** Built on first use, and kept current from then on. */
  get postings(): Postings {
    return (this.built ??= new Postings(
      this.rows,
      this.roles,
      this.nodeIds.count,
      this.frequencies,
      this.weights,
    ));
  }

  get isWasteful(): boolean {
    const used = this.nodeCount + this.dimensionCount + this.pinned;
    const unused = this.nodeIds.count + this.dimensionIds.count - used;
    return unused > used + this.edgeCount / 8 + (this.options.spareIds ?? 4096);
  }

  /** Before many edits, when building them anew is cheaper than keeping them current. */
  dropPostings(): void {
    this.built = undefined;
  }

  sizeOf(node: number): number {
    return this.rows.lengths[node];
  }

  /** The order of ids, which breaks ties. */
  readonly idPrecedes = (node: number, other: number): boolean =>
    node < this.ordered && other < this.ordered ? node < other : idPrecedes(this.nodeIds, node, other);

  /** Call it after interning ids. */
  reserve(): void {
    const { nodeIds, dimensionIds, options } = this;
    if (nodeIds.count > this.known) {
      if (nodeIds.count > NODE_BITS) throw new Error('a partition has too many nodes: use more partitions');
      this.rows.reserve(nodeIds.count);
      this.roles = grown(this.roles, nodeIds.count);
      for (let node = this.known; node < nodeIds.count; node++)
        this.roles[node] =
          options.rolesOf?.(nodeIds.bytes, nodeIds.offsets[node], nodeIds.offsets[node + 1]) ??
          QUERY | TARGET;
      if (this.ordered === this.known) this.extendOrder();
      this.known = nodeIds.count;
    }
    if (dimensionIds.count <= this.frequencies.length) return;
    this.frequencies = grown(this.frequencies, dimensionIds.count);
    this.built?.reserve(this.frequencies.length);
  }

  /** Takes ascending dimensions that the node lacks. */
  add(node: number, dimensions: Int32Array, count: number): void {
    if (count === 0) return;
    if (this.sizeOf(node) === 0) this.nodeCount++;
    this.rows.insert(node, dimensions, count);
    for (let index = 0; index < count; index++) {
      if (this.frequencies[dimensions[index]]++ === 0) this.dimensionCount++;
      this.built?.post(dimensions[index], node, this.roles[node]);
    }
  }

  /** Takes ascending dimensions that the node has. */
  remove(node: number, dimensions: Int32Array, count: number): void {
    if (count === 0) return;
    this.rows.remove(node, dimensions, count);
    if (this.sizeOf(node) === 0) this.nodeCount--;
    for (let index = 0; index < count; index++) {
      if (--this.frequencies[dimensions[index]] === 0) this.dimensionCount--;
      this.built?.unpost(dimensions[index], node, this.roles[node]);
    }
  }

  /** For an edge that it has. Returns whether that has changed its weight. */
  weigh(node: number, dimension: number, weight: number): boolean {
    const weights = this.weights as Float64Array;
    const at = this.rows.find(node, dimension);
    if (weights[at] === weight) return false;
    weights[at] = weight;
    this.built?.weigh(dimension, node, this.roles[node], weight);
    return true;
  }

  /** Fills an empty store. The table's numbers become its own. */
  load({ nodeIds, dimensionIds, offsets, members, times, weights }: SetTable): void {
    for (let node = 0; node < nodeIds.count; node++) this.nodeIds.internFrom(nodeIds, node);
    for (let id = 0; id < dimensionIds.count; id++) this.dimensionIds.internFrom(dimensionIds, id);
    this.reserve();
    const { timed, weighted } = this.options;
    const payloads = [...(timed ? [times] : []), ...(weighted ? [weights] : [])];
    this.rows.adopt(
      offsets,
      members,
      payloads.map((given) => given ?? new Float64Array(0)),
    );
    this.nodeCount = nodeIds.count;
    for (let at = 0; at < members.length; at++)
      if (this.frequencies[members[at]]++ === 0) this.dimensionCount++;
  }

  /** The sets as the batch join takes them, and each one's number here. */
  toTable(): { sets: SetTable; nodes: Int32Array } {
    const { cells, starts, lengths } = this.rows;
    const nodes = nodesInIdOrder(this.nodeIds, lengths);
    const offsets = new Int32Array(nodes.length + 1);
    const members = new Int32Array(this.edgeCount);
    const [own, weights] = [this.weights, this.weights && new Float64Array(this.edgeCount)];
    for (let index = 0, to = 0; index < nodes.length; index++) {
      const end = starts[nodes[index]] + lengths[nodes[index]];
      if (own) weights?.set(own.subarray(starts[nodes[index]], end), to);
      for (let from = starts[nodes[index]]; from < end;) members[to++] = cells[from++];
      offsets[index + 1] = to;
    }
    const nodeIds = pickIds(this.nodeIds, nodes);
    return { sets: { nodeIds, dimensionIds: this.dimensionIds, offsets, members, weights }, nodes };
  }

  /** Forgets the ids without an edge, but for the nodes that are marked. The order of numbers stays. Returns each node's new number, or -1. */
  compact(marked?: Uint8Array): Int32Array {
    const { nodeIds, dimensionIds, rows, roles, frequencies } = this;
    [this.nodeIds, this.dimensionIds] = [new IdTable(FULLEST), new IdTable(FULLEST)];
    const nodes = Int32Array.from({ length: nodeIds.count }, (_, node) =>
      rows.lengths[node] > 0 || marked?.[node] ? this.nodeIds.internFrom(nodeIds, node) : -1,
    );
    const dimensions = Int32Array.from({ length: dimensionIds.count }, (_, dimension) =>
      frequencies[dimension] > 0 ? this.dimensionIds.internFrom(dimensionIds, dimension) : -1,
    );
    rows.renumber(nodes);
    for (let node = 0; node < this.nodeIds.count; node++) {
      const end = rows.starts[node] + rows.lengths[node];
      for (let at = rows.starts[node]; at < end; at++) rows.cells[at] = dimensions[rows.cells[at]];
    }
    this.roles = renumbered(roles, nodes);
    this.frequencies = renumbered(frequencies, dimensions);
    this.known = this.nodeIds.count;
    this.ordered = 0;
    this.extendOrder();
    this.pinned = this.nodeIds.count - this.nodeCount;
    this.dropPostings();
    return nodes;
  }

  private extendOrder(): void {
    const { nodeIds } = this;
    while (
      this.ordered < nodeIds.count &&
      (this.ordered === 0 || idPrecedes(nodeIds, this.ordered - 1, this.ordered))
    )
      this.ordered++;
  }
}
