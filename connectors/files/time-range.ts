/** Notices dates that were written as plain numbers. As Unix seconds they all fall within hours, so no window drops any. */
import type { EdgeColumns } from '../../pipeline/similarity/sets/columns.js';

/** Each spans about 1980 to 2060. */
const NUMBERED_DATES = [
  { kind: "a spreadsheet's day numbers", least: 29_000, most: 59_000 },
  { kind: 'dates written as YYYYMMDD', least: 1980_01_01, most: 2060_12_31 },
];

export class TimeRange {
  private least = Infinity;
  private most = -Infinity;

  /** Passes the batches on. */
  include(batches: EdgeColumns[]): EdgeColumns[] {
    for (const { times = [] } of batches) {
      for (const time of times) {
        if (time < this.least) this.least = time;
        if (time > this.most) this.most = time;
      }
    }
    return batches;
  }

  warnings(): string[] {
    const [first, last] = [this.least / 1000, this.most / 1000];
    return NUMBERED_DATES.filter(({ least, most }) => least <= first && first <= last && last <= most).map(
      ({ kind }) =>
        `the times, from ${first} to ${last}, were read as Unix seconds; if they are ${kind}, write them as YYYY-MM-DD`,
    );
  }
}
