/** What things cost, in postings scanned. The estimates and the count of work done share these prices. */
import type { i32 } from '../../../wasm/portable.js';

/** To reach a dimension's postings. */
export const LIST_PRICE: i32 = 16;
/** To reach a set. To read four of its dimensions costs as much as one posting. */
export const SET_PRICE: i32 = 8;
/** To search a set for a dimension. */
export const LOOKUP_PRICE: i32 = 16;
/** To score a pair, to rank it, and to change its entry in a list. */
export const PAIR_PRICE: i32 = 4;
export const RANKING_PRICE: i32 = 12;
export const ENTRY_PRICE: i32 = 60;
