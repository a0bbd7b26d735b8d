export type Way = 'deltas' | 'probes' | 'batch';

/** Settings that change what an update costs, and never its result. Tests use them to reach every path on small graphs. */
export interface Tuning {
  /** Asked for each changed node, in place of the cost estimate. */
  readonly way?: () => Way | undefined;
  /** The sizes between which a task's routines run as WebAssembly. */
  readonly kernelBytes?: { readonly least: number; readonly most: number };
  /** The entries that a list has beyond k. */
  readonly spares?: number;
  /** The budget of stored overlaps. */
  readonly overlapBytes?: number;
  /** Any node's overlaps may be stored, however cheap its probe. */
  readonly storesAll?: boolean;
  /** From how many holders a stored node goes by their cuts. */
  readonly holdersForCuts?: number;
  /** From this length, postings may be skipped under a threshold. */
  readonly hotPostings?: number;
  /** How many ids without an edge, and how many bytes of changelog, are always tolerated. */
  readonly spareIds?: number;
  readonly shortLogBytes?: number;
  /** From how many lists for a changed node they go to emit as patches, and how many bases those have. */
  readonly patchedFanOut?: number;
  readonly baseSlots?: number;
  /** The exact strategy's columns, in place of those that go with the number of partitions. */
  readonly columns?: number;
}
