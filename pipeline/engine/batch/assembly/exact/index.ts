// All that an exact join without weights runs.
export { findLargestSize, orderBySize } from '../common/ordering';
export { findPartnerTerms } from './flat';
export {
  countParts,
  fillParts,
  layOutPostings,
  listHotPostings,
  sumFrequencies,
  touchBitmaps,
} from './indexing';
export { probeAll, probeChosen } from './join';
export { countKeys, fillKeys, findFirstWithHot, layOutKeys } from './subsets';
export { chooseFirstTwins, linkTwins } from './twins';
