// Decides which pairs of a bucket are worth sending to the host, which has the last word.
import { Card, cardAt, floorNodeOf, floorOf } from './cards';
import { addPair, addRow } from './rows';
import { beats, strengthOf, topK } from './strength';

/** Whether, with this overlap, `other` would meet the threshold and enter the list of `card`. */
export function wants(card: Card, other: Card, overlap: i32): bool {
  const floor = floorOf(card);
  return (
    overlap > 0 && beats(strengthOf(overlap, card.size, other.size), other.node, floor, floorNodeOf(card))
  );
}

/** Sends a pair that is wanted. For a top-k list, the row holds positions. */
export function report(position: i32, other: i32, overlap: i32): void {
  if (topK > 0) addRow(position, other, overlap);
  else addPair(cardAt(position).node, cardAt(other).node, overlap);
}
