// The sets, by position.
import { graph } from '../../../../wasm/layouts';

export function sizeAt(position: i32): i32 {
  const offsets = graph.offsets;
  return offsets[position + 1] - offsets[position];
}

export function setAt(position: i32): Ints {
  return graph.members.from(graph.starts[position]);
}
