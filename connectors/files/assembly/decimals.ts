// Numbers as JavaScript spells them. Each function writes at an address, and returns the end of its text.

const ZERO = 0x30;
const POINT = 0x2e;
const FRACTION_BITS = 52;
/** The least that is spelled without an exponent. */
const LEAST_PLAIN = 1e-6;

export function spellCount(count: u32, at: usize): usize {
  let places = 1;
  for (let rest = count; rest >= 10; rest /= 10) places++;
  return spellDigits(count, places, at);
}

export function isPlainFraction(value: f64): bool {
  return value >= LEAST_PLAIN && value < 1;
}

/** The fewest digits that read back as this plain fraction, and of those the nearest. All of it is exact. */
export function spellFraction(value: f64, at: usize): usize {
  // Seventeen significant digits tell any two doubles apart.
  let places = 17;
  let fives: u64 = 762939453125;
  for (let scaled = value; scaled < 0.1; scaled *= 10) {
    places++;
    fives *= 5;
  }

  // The value times 10^places is mantissa · fives / 2^shift.
  const bits = reinterpret<u64>(value);
  const mantissa = (bits & (((<u64>1) << FRACTION_BITS) - 1)) | ((<u64>1) << FRACTION_BITS);
  const shift = <u64>(1023 + FRACTION_BITS - places) - (bits >> FRACTION_BITS);
  // What lies in (low, high] reads back as the value. Neither end is whole, so floors lose nothing.
  // Below a power of two the gap is narrower, but in this range such a value has a short exact spelling.
  let low = shiftedProduct(2 * mantissa - 1, fives, shift + 1);
  let high = shiftedProduct(2 * mantissa + 1, fives, shift + 1);
  let unit: u64 = 1;
  for (; high / 10 > low / 10; places--) {
    high /= 10;
    low /= 10;
    unit *= 10;
  }

  const halves = shiftedProduct(mantissa, fives, shift - 1);
  let digits = (halves + unit) / (2 * unit);
  const isTie = ctz(mantissa) >= shift - 1 && digits * 2 * unit === halves + unit;
  if (isTie) digits &= ~1;
  store<u16>(at, ZERO | (POINT << 8));
  return spellDigits(digits, places, at + 2);
}

/** The whole part of a · b / 2^shift, for factors under 2^55 and a shift from 1 to 63. */
// @inline
function shiftedProduct(a: u64, b: u64, shift: u64): u64 {
  const aLow = a & 0xffffffff;
  const bLow = b & 0xffffffff;
  const middle = aLow * (b >> 32) + (a >> 32) * bLow + ((aLow * bLow) >> 32);
  const upper = (a >> 32) * (b >> 32) + (middle >> 32);
  return (upper << (64 - shift)) | ((a * b) >> shift);
}

/** With zeros in front, to fill the places. */
function spellDigits(digits: u64, places: i32, at: usize): usize {
  for (let place = places - 1; place >= 0; place--) {
    const rest = digits / 10;
    store<u8>(at + place, ZERO + <u32>(digits - 10 * rest));
    digits = rest;
  }
  return at + places;
}
