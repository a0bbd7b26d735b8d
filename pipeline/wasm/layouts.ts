/**
 * The kernel's arguments. It is compiled with each interface as a struct, and the host imports only the types.
 * Every thread has its own copy of each constant below. The host writes the readonly fields, between loops.
 */
import type { Formula } from '../similarity/formula.js';
import type { Addresses, Bytes, Doubles, Floats, i32, Ints, Longs, u64, usize } from './portable.js';

export declare const formula: Formula;

/** The sets, ordered by size and then by id. A node's place in that order is its position. */
export declare const graph: Graph;
interface Graph {
  readonly nodeCount: i32;
  readonly largestSize: i32;
  /** Node → where its set starts in `members`, and the one before it ends. */
  readonly bounds: Ints;
  /** Position → the sizes before it, added up, and where its set starts in `members`. */
  readonly offsets: Ints;
  readonly starts: Ints;
  readonly members: Ints;
  /** Position → node number, which orders as ids do. */
  readonly nodeAt: Ints;
  readonly positionOf: Ints;
  /** Size → the first position with at least that size, up to `largestSize + 1`. */
  readonly firstOfSize: Ints;
  /** If set: node → its bits from roles.ts. */
  readonly roles: Bytes;
}

export declare const query: Query;
interface Query {
  /** The threshold's rank key, or 0. */
  readonly leastKey: number;
  /** 0 for all pairs. */
  readonly topK: i32;
  /** The latest arguments of `overlapNeeded`, and its answer. No key is negative. */
  lastKey: number;
  lastSize: i32;
  lastPartnerSize: i32;
  lastNeeded: i32;
}

/** A routine stops once its slice of rows is full, and the host empties it. */
export declare const output: Output;
interface Output {
  /** Has room for a slice and for all that one more probe can add. */
  readonly rows: Ints;
  /** If set: each row's rank key. */
  readonly keys: Doubles;
  readonly rowsInSlice: i32;
  rowCount: i32;
  comparisons: number;
  /** WebAssembly has no prefetch, so memory is read ahead into this, which nobody uses. */
  readAhead: i32;
}

/** Counts in how many of a probe's bitmaps each node is. */
export declare const counter: Counter;
interface Counter {
  /** Rarest first, with room for eight more. */
  readonly bitmaps: Addresses;
  /** No bit set, and as long as any other. */
  readonly emptyBitmap: Bytes;
  /** The four low planes of the counts in the vector that `nextHits` stopped at, and its hits. */
  readonly hitPlanes: Longs;
  lowHits: u64;
  highHits: u64;
}

/** What building the index needs. */
export declare const indexing: Indexing;
interface Indexing {
  /** By position: not 0 for a target. */
  readonly isTarget: Bytes;
  readonly parts: i32;
  /** Multiples of 512, so that no two parts share a cache line of a bitmap. */
  readonly partStarts: Ints;
  readonly dimensionCount: i32;
  /** For each part and dimension: first its targets, and then where its next posting goes. */
  readonly cursors: Ints;
}

/** The exact join's index, of the targets. */
export declare const inverted: InvertedIndex;
interface InvertedIndex {
  /** Dimension → where its postings start. Hot dimensions, and those that no two nodes share, have none. */
  readonly postingStarts: Ints;
  /** Positions, ascending within a dimension. */
  readonly postings: Ints;
  /** The same for the hot dimensions, by slot, where a dense probe may prefer postings to a bitmap. */
  readonly hotStarts: Ints;
  readonly hotPostings: Ints;
  /** One bitmap over the positions for each hot dimension, the hottest first. */
  readonly bitmaps: Bytes;
  readonly bitmapBytes: i32;
  /** Position → a bit for each hot dimension that it has, in `maskWords` words, an even number. */
  readonly masks: Longs;
  readonly maskWords: i32;
  /** For top k. Position → what its size adds to a pair's size term. */
  readonly partnerTerms: Floats;
  /** The positions whose bitmaps stay in the cache together. */
  readonly blockLength: i32;
}

/** The probes that go through the bitmaps together. */
export declare const batch: ProbeBatch;
interface ProbeBatch {
  /** The positions that `probeChosen` takes its batches from. */
  readonly chosen: Ints;
  /** If set: position → the next with the same set, or 0. */
  readonly nextTwin: Ints;
  /** A slot is the hash of a set, above the latest position that has it. */
  readonly twinTable: Longs;
  readonly twinBits: i32;
  /** No more probes than whose lists fit in a slice. */
  readonly limit: i32;
  /** For each probe: its position, how far it has swept, and `topK` entries of list. The lengths are 0 between batches. */
  readonly positions: Ints;
  readonly sweptTo: Ints;
  /** The threshold's key, or a guess above it. */
  readonly leastKeys: Doubles;
  guess: number;
  hasGuessed: boolean;
  readonly lists: Ints;
  readonly listLengths: Ints;
  /** Position → bit `index % 32` for each probe that has taken it from the postings. All zero between batches. */
  readonly takenBy: Ints;
  readonly taken: Ints;
  takenCount: i32;
  length: i32;
  /** How many of the lists are written, and the twin whose turn is next, or 0. */
  written: i32;
  twin: i32;
  /** Whether a probe looks at all nodes. Otherwise a pair is found from its smaller set, which has fewer bitmaps. */
  bothWays: boolean;
}

/** The one of the batch that is at work. */
export declare const probe: Probe;
interface Probe {
  /** Position → dimensions shared, in a type that suits the probe, and a byte of bit planes. All zero between probes. */
  readonly counts: Ints;
  readonly planes: Bytes;
  /** The blocks of a dense probe's stretch that have a hit, and the k-th best that the last such probe ended with. */
  readonly blocks: Ints;
  lastKthKey: number;
  /** With room for a whole last vector. */
  readonly candidates: Ints;
  readonly shortlistOverlaps: Ints;
  /** A flat probe's postings, up to `flatLimit`, and their overlaps. */
  readonly flatPostings: Ints;
  readonly flatOverlaps: Ints;
  readonly flatLimit: i32;
  /** The candidates' keys in single precision, and the places of those that may be among the best. */
  readonly roughKeys: Floats;
  readonly places: Ints;
  /** Entries that wait for the list, up to about `offerLimit`, and as much room again to sort them in. */
  readonly offers: Ints;
  readonly offerLimit: i32;
  readonly sorted: Ints;
  offerCount: i32;
  hotCount: i32;
  stretchEnd: i32;
  index: i32;
  position: i32;
  size: i32;
  mask: Longs;
  /** What a neighbour has to beat: the k-th best of a full list, else the threshold. */
  kthKey: number;
  kthNode: i32;
}

/** The index of a join with weights. Its arrays go by node, and not by position. See similarity/weights.ts. */
export declare const weighted: WeightedIndex;
interface WeightedIndex {
  readonly multiplies: boolean;
  /** Whether a probe looks at all targets. Otherwise only at the nodes after it. */
  readonly bothWays: boolean;
  readonly isCapped: boolean;
  readonly minOverlap: i32;
  /** If set: the nodes to probe. */
  readonly chosen: Ints;
  /** Parallel to the graph's members. If they multiply, each is in its set's unit. */
  readonly weights: Doubles;
  readonly units: Doubles;
  /** A set's unit over its length. */
  readonly stretches: Floats;
  /** What the formula takes as a node's size, and as a partner's. */
  readonly ownSizes: Doubles;
  readonly partnerSizes: Doubles;
  /** The sum that a score needs grows in step with a partner's reach. */
  readonly reaches: Floats;
  /** For each stride of nodes, a vector: the least of its four vectors of reaches. */
  readonly leastReaches: Floats;
  /** For a node's number in `reaches`. It is 0 if they are all the same. */
  readonly reachMask: i32;
  /** The weight that is 1 as a rough weight: if they multiply, the set's length, and otherwise the same for all. */
  readonly roots: Doubles;
  readonly dimensionCount: i32;
  readonly postingStarts: Ints;
  readonly postings: Bytes;
  /** The dimensions at which the threads' shares of the postings start. */
  readonly partStarts: Ints;
  /** Whether it has columns and rough weights. */
  readonly isRough: boolean;
  /** One cell, which is set if any weight needs double precision. */
  readonly needsDoubles: Bytes;
  readonly postingBytes: usize;
  /** A dimension with this many targets has a column too. */
  readonly leastHot: i32;
  readonly columns: Addresses;
  /** The probe's own. `sums` or `totals`, by node, and `marks`, by dimension, are all zero between probes. */
  readonly sums: Floats;
  readonly totals: Longs;
  readonly marks: Doubles;
  readonly hotMembers: Ints;
  readonly candidates: Ints;
  readonly highestKeys: Doubles;
  readonly candidateTotals: Longs;
  /** Three vectors: a partner's rough sum must be above `min(reach, cap) · slope + floor`. */
  readonly needs: Floats;
  node: i32;
  first: i32;
  length: i32;
  candidateCount: i32;
  /** A true sum lies between these two multiples of the rough one, give or take the slack. */
  spread: number;
  shortfall: number;
  slack: number;
  bar: number;
  shared: number;
}

/** The buckets of the subsets form. */
export declare const subsets: SubsetTable;
interface SubsetTable {
  /** The positions before this have buckets. 0 under the exact strategy. */
  readonly keyedEnd: i32;
  readonly rows: i32;
  readonly iterations: i32;
  /** Slot of a hot dimension → its share of a key, above its test bits. */
  readonly words: Longs;
  readonly testMask: i32;
  readonly keyMask: i32;
  readonly starts: Ints;
  readonly entries: Ints;
  readonly slotBits: i32;
  readonly positionBits: i32;
  /** For listing one set's keys. Each has room for all its subsets. */
  readonly ownWords: Longs;
  readonly sums: Longs;
  readonly spareSums: Longs;
  readonly keys: Ints;
  readonly places: Ints;
}

export declare const sorter: Sorter;
interface Sorter {
  readonly bins: Ints;
  /** The start and end of each bin that is still to be dealt out. */
  readonly crowded: Ints;
  /** For a few entries: their keys in single precision, and their ids. */
  readonly fewKeys: Floats;
  readonly fewIds: Ints;
  crowdedCount: i32;
  /** The wanted entries are among this many. */
  kept: i32;
}

export declare const filter: Filter;
interface Filter {
  readonly form: i32;
  /** w = log₂(1/α) */
  readonly equations: i32;
  /** L = log₂ k */
  readonly bits: i32;
  /** r, or 0 when every dimension gives a row. */
  readonly slots: i32;
  readonly seed: i32;
  readonly slotSalts: Ints;
  readonly slotMultipliers: Ints;
  readonly minima: Ints;
  /** Unknown → the equation whose highest unknown it is, if it has its bit in `pivoted`. */
  readonly pivots: Longs;
  readonly basis: Longs;
  pivoted: u64;
  rowsSeed: u64;
  keysSeed: u64;
}

/** The survivors of a few iterations, in segments. One is an iteration, or a share of its keys, and one thread fills it. */
export declare const buffer: SurvivorBuffer;
interface SurvivorBuffer {
  /** Parallel to `members`, so that an iteration reads straight through them. */
  readonly memberHashes: Ints;
  readonly dimensionHashes: Ints;
  /** Position → whether an earlier round has paired it. */
  readonly retired: Bytes;
  /** Each is its bucket's key above its position. */
  readonly survivors: Longs;
  readonly segmentCapacity: i32;
  readonly segmentLengths: Ints;
  /** The capacity that each segment asks for. If it is above `segmentCapacity`, the segment is not usable. */
  readonly segmentDemands: Doubles;
  readonly firstSegment: i32;
  readonly segmentsPerIteration: i32;
  /** For grouping: a spare segment, two bits for each hashed key (seen, and seen again), and three histograms. */
  readonly spareSegment: Longs;
  readonly sieve: Ints;
  readonly digitCounts: Ints;
}

export declare const buckets: BucketJoin;
interface BucketJoin {
  /** A `NodeSummary` for each position. */
  readonly summaries: Ints;
  readonly withSketches: boolean;
  /** Buckets of this many members and more are indexed. */
  readonly largeBucket: i32;
  /** For each member of a small bucket, the least overlap that it could accept. */
  readonly needs: Ints;
  /** `TILE` bits for each bin. */
  readonly tileBitmaps: Bytes;
  /** Recently verified pairs, by hash. 0 bits turn it off. */
  readonly recent: Longs;
  readonly recentBits: i32;
  /** Once set, a bit for every pair whose first position is the smaller, row after row. */
  readonly pairBits: Bytes;
  /** Whether a pair is reported only in the first iteration, from `firstIteration` on, in which it shares a bucket. */
  readonly dropsRepeats: boolean;
  readonly firstIteration: i32;
  iteration: i32;
  /** Where the tile that filled the last slice goes on. */
  nextProbe: i32;
}

/** All that the bucket join asks about a node, on one cache line: a bucket's members lie all over memory. */
export interface NodeSummary {
  /** The CountMin sketch: a bit for each of 256 bins that holds a dimension. Left at zero, it rules nothing out. */
  sketch0: u64;
  sketch1: u64;
  sketch2: u64;
  sketch3: u64;
  /** The k-th best of the node's full list, else the threshold. The host raises it while the threads read. */
  kthKeyBits: u64;
  kthNode: i32;
  node: i32;
  size: i32;
  dimensions: Ints;
  /** The host's own. */
  listStart: i32;
  listLength: i32;
}

/** The planner's sampled pairs. */
export declare const sample: SampledPairs;
interface SampledPairs {
  /** Set → where its hashes start. The sampled nodes are the first sets. */
  readonly offsets: Ints;
  readonly hashes: Ints;
  /** Sampled node → where its pairs start, and how many more of them have to collide. */
  readonly pairStarts: Ints;
  readonly stillWanted: Ints;
  /** Pair → its other set, and how many iterations it takes to share a repetition, or 0 while it has not. */
  readonly partners: Ints;
  readonly collidesAfter: Ints;
  readonly firstIteration: i32;
  readonly endIteration: i32;
  /** One set's repetitions, and a hash table of the sampled node's, each plus one, four times as long. */
  readonly listed: Longs;
  readonly listedRoom: i32;
  readonly held: Longs;
}
