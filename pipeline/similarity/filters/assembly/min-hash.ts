// Subsampling that agrees across nodes: slot j takes the set's minimum under hash j, four slots an instruction.
// Each hash is a bijection, so the minimum also tells which dimension gave it.
import { filter } from '../../../wasm/layouts';
import { randomWord } from './random';

export function drawSlots(seed: u64, slots: i32): void {
  for (let slot = 0; slot < slots; slot++) {
    const word = randomWord(seed, slot);
    filter.slotSalts[slot] = <i32>word;
    filter.slotMultipliers[slot] = (<i32>(word >> 32)) | 1;
  }
}

export function takeMinima(hashes: Ints, size: i32, slots: i32): void {
  const end = hashes.addressOf(size);
  for (let slot = 0; slot < slots; slot += 4) {
    const salts = v128.load(filter.slotSalts.addressOf(slot));
    const multipliers = v128.load(filter.slotMultipliers.addressOf(slot));
    let least = i32x4.splat(-1);
    let at = hashes.addressOf(0);
    for (; at + 16 <= end; at += 16) {
      const first = i32x4.min_u(rank(at, salts, multipliers), rank(at + 4, salts, multipliers));
      const second = i32x4.min_u(rank(at + 8, salts, multipliers), rank(at + 12, salts, multipliers));
      least = i32x4.min_u(least, i32x4.min_u(first, second));
    }
    for (; at < end; at += 4) least = i32x4.min_u(least, rank(at, salts, multipliers));
    v128.store(filter.minima.addressOf(slot), least);
  }
}

function rank(hashAddress: usize, salts: v128, multipliers: v128): v128 {
  return i32x4.mul(v128.xor(v128.load32_splat(hashAddress), salts), multipliers);
}
