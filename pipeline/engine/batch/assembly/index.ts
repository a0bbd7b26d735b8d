// The kernel, in AssemblyScript. It owns no memory: the host lays out the arrays, and passes them in the structs of
// pipeline/wasm/layouts.ts. Each thread has an instance. `Ints` and its like are in pipeline/wasm/assembly/arrays.ts.
export { findCollisions } from '../../../similarity/filters/assembly/collisions';
export { listRepetitions, startIteration, toKeys } from '../../../similarity/filters/assembly/filter';
export { addEquation, clearEquations, listSolutions } from '../../../similarity/filters/assembly/gf2';
export { joinBuckets } from './lsf/buckets';
export { groupSegments } from './lsf/grouping';
export { raiseKthBest, writeSummaries } from './lsf/summaries';
export { fillSegments, hashMembers } from './lsf/survivors';
export * from './exact/index';
export * from './weighted/index';
