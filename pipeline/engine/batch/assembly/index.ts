// The kernel, in AssemblyScript. It owns no memory: the host lays out the arrays and binds the exported
// globals to them. Each thread has an instance, so globals are private to a thread and memory is shared.
export {
  filterSeed,
  form,
  listRepetitions,
  slots,
  startIteration,
  toKeys,
} from '../../../similarity/filters/assembly/filter';
export { bits, equations } from '../../../similarity/filters/assembly/forms';
export {
  addEquation,
  basis,
  clearEquations,
  listSolutions,
  pivots,
} from '../../../similarity/filters/assembly/gf2';
export * from '../../../similarity/filters/assembly/meetings';
export { minima, slotMultipliers, slotSalts } from '../../../similarity/filters/assembly/min-hash';
export { listLengths, listNodes, listOverlaps, listStrengths } from './best-list';
export { emptyBitmap, hitPlanes, probeBitmaps } from './bit-slices';
export * from './buckets';
export { cards, raiseFloor, readAhead, withSketches, writeCards } from './cards';
export * from './exact';
export { firstOfSize, largestSize, members, nodeAt, nodeCount, offsets } from './graph';
export * from './grouping';
export { bitmapBytes, bitmaps } from './hot';
export * from './indexing';
export { batch, masks, maskWords } from './probe';
export { candidates, postings, postingStarts, rareOverlaps, shortlistOverlaps, taken, takenBy } from './rare';
export { comparisons, rowCount, rows, rowsInSlice } from './rows';
export { bucketNeeds } from './sketches';
export { cosine, leastKey, topK } from './strength';
export * from './survivors';
export { tileBitmaps } from './tiles';
export { pairBits, recent, recentBits } from './visits';
