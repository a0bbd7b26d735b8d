/** What finding overlaps costs, in postings scanned. The estimates and the count of work done share these prices. */

export const PRICE = {
  /** To reach a dimension's postings. */
  list: 16,
  /** To reach a set. To look four of its dimensions up costs as much as one posting. */
  set: 8,
  /** To score a pair. */
  pair: 4,
};

export interface Meter {
  work: number;
}
