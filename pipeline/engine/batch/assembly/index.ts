// The kernel, in AssemblyScript. It owns no memory: the host lays out the arrays, and passes them in the structs of
// pipeline/wasm/layouts.ts. Each thread has an instance. `Ints` and its like are in pipeline/wasm/assembly/arrays.ts.
export { findCollisions } from '../../../similarity/filters/assembly/collisions';
export { listRepetitions, startIteration, toKeys } from '../../../similarity/filters/assembly/filter';
export { addEquation, clearEquations, listSolutions } from '../../../similarity/filters/assembly/gf2';
export { findLargestSize, orderBySize } from './common/ordering';
export { findPartnerTerms } from './exact/flat';
export {
  countParts,
  fillParts,
  layOutPostings,
  listHotPostings,
  sumFrequencies,
  touchBitmaps,
} from './exact/indexing';
export { probeAll, probeChosen } from './exact/join';
export { countKeys, fillKeys, findFirstWithHot, layOutKeys } from './exact/subsets';
export { chooseFirstTwins, linkTwins } from './exact/twins';
export { joinBuckets } from './lsf/buckets';
export { groupSegments } from './lsf/grouping';
export { raiseKthBest, writeSummaries } from './lsf/summaries';
export { fillSegments, hashMembers } from './lsf/survivors';
export { probeWeighted } from './weighted/join';
export { findNorms } from './weighted/norms';
export { countWeighted, fillColumns, invertWeighted, roundReaches } from './weighted/postings';
