// The true overlap of two ascending sets.

/** Past this ratio of sizes, searching the larger set beats merging with it. */
const LOPSIDED = 32;

export function overlapOf(setA: Ints, sizeA: i32, setB: Ints, sizeB: i32): i32 {
  if (sizeA > sizeB) return overlapOf(setB, sizeB, setA, sizeA);
  let a = 0;
  let b = 0;
  let overlap = 0;
  if (sizeB / LOPSIDED > sizeA) {
    for (; a < sizeA; a++) {
      b = lowerBound<i32>(setB, b, sizeB, setA[a]);
      overlap += i32(b < sizeB && setB[b] === setA[a]);
    }
    return overlap;
  }
  // Four against four, then the side that ends lower moves on.
  while (a + 4 <= sizeA && b + 4 <= sizeB) {
    const fourA = v128.load(setA.addressOf(a));
    const fourB = v128.load(setB.addressOf(b));
    const straight = v128.or(
      i32x4.eq(fourA, fourB),
      i32x4.eq(fourA, i32x4.shuffle(fourB, fourB, 1, 2, 3, 0)),
    );
    const turned = v128.or(
      i32x4.eq(fourA, i32x4.shuffle(fourB, fourB, 2, 3, 0, 1)),
      i32x4.eq(fourA, i32x4.shuffle(fourB, fourB, 3, 0, 1, 2)),
    );
    overlap += popcnt(i32x4.bitmask(v128.or(straight, turned)));
    const lastA = setA[a + 3];
    const lastB = setB[b + 3];
    a += i32(lastA <= lastB) << 2;
    b += i32(lastB <= lastA) << 2;
  }
  while (a < sizeA && b < sizeB) {
    const dimensionA = setA[a];
    const dimensionB = setB[b];
    overlap += i32(dimensionA === dimensionB);
    a += i32(dimensionA <= dimensionB);
    b += i32(dimensionB <= dimensionA);
  }
  return overlap;
}
