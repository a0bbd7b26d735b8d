/** Numbers in the few digits that an estimate deserves. */
import { optionsOf } from '../../pipeline/planner/search/shapes.js';
import type { FilterSetting } from '../../pipeline/similarity/plan.js';

const threeDigits = (value: number) => String(Number(value.toPrecision(3)));

function scaled(value: number, units: readonly string[]): string {
  const rounded = Number(value.toPrecision(3));
  const step = Math.floor(Math.log10(Math.max(rounded, 1)) / 3);
  if (step >= units.length || (value > 0 && value < 1e-3)) return value.toExponential(1) + units[0];
  return threeDigits(rounded / 1000 ** step) + units[step];
}

export const roughly = (count: number) => scaled(count, ['', 'k', 'M', 'B', 'T']);

export const bytes = (count: number) => scaled(count, [' B', ' kB', ' MB', ' GB', ' TB', ' PB']);

export function duration(seconds: number): string {
  if (seconds < 0.01) return '< 0.01 s';
  const [unit, length] =
    seconds < 120
      ? ['s', 1]
      : seconds < 7200
        ? ['min', 60]
        : seconds < 172_800
          ? ['h', 3600]
          : ['days', 86_400];
  return `${roughly(Number((seconds / length).toPrecision(2)))} ${unit}`;
}

/** Rounded down, so that only a full recall reads 1. */
export const share = (value: number) => (Math.floor(value * 1e4 + 1e-9) / 1e4).toFixed(4);

/** The flags that give this filter on any runner. */
export function filterFlags(filter: FilterSetting, seed: number): string {
  return Object.entries({ ...optionsOf(filter), seed })
    .flatMap(([name, value]) => (value === undefined ? [] : [`--${name} ${value}`]))
    .join(' ');
}

/** The first column to the left, the others to the right. */
export function textTable(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row.at(column)?.length ?? 0)));
  return rows.map((row) =>
    row
      .map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column])))
      .join('   ')
      .trimEnd(),
  );
}
