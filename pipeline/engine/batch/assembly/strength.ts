// Strength as pipeline/similarity/threshold.ts defines it, and the bounds that follow from a least strength.

export let cosine: bool;
/** The threshold's strength, or 0. */
export let leastKey: f64;
/** 0 when the query is all pairs. */
export let topK: i32;

export function strengthOf(overlap: i32, sizeA: i32, sizeB: i32): f64 {
  const shared = <f64>overlap;
  return cosine ? (shared * shared) / (<f64>sizeA * <f64>sizeB) : shared / (<f64>sizeA + <f64>sizeB - shared);
}

/** The least overlap with which two sizes reach `floor`. It never falls as a size grows. */
export function overlapNeeded(floor: f64, sizeA: i32, sizeB: i32): i32 {
  const a = <f64>sizeA;
  const b = <f64>sizeB;
  let overlap = max(<i32>(cosine ? sqrt(floor * a * b) : (floor * (a + b)) / (1 + floor)), 1);
  while (strengthOf(overlap, sizeA, sizeB) < floor) overlap++;
  return overlap;
}

/** A partner larger than this does not reach `floor` with this overlap. Infinite when the floor is 0. */
export function largestPartner(floor: f64, overlap: i32, size: i32): f64 {
  const shared = <f64>overlap;
  const ROUNDING = 1.000000001;
  return ROUNDING * (cosine ? (shared * shared) / (floor * <f64>size) : shared / floor + shared - <f64>size);
}

/** Whether a neighbour would enter a list whose worst entry is the floor. Ties go to the smaller id. */
export function beats(strength: f64, node: i32, floor: f64, floorNode: i32): bool {
  return strength > floor || (strength === floor && node < floorNode);
}
