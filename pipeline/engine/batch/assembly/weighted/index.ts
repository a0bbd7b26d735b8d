// All that a weighted join runs.
export { findLargestSize, orderBySize } from '../common/ordering';
export { probeWeighted } from './join';
export { findNorms } from './norms';
export { countWeighted, fillColumns, invertWeighted, roundReaches } from './postings';
