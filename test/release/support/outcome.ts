/** What a run leaves behind, in a form that two builds must agree on. */
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, onTestFinished } from 'vitest';

const TIMINGS = ['joinSeconds', 'totalSeconds'];

/** A folder for one test, in which both builds see their inputs under the same names. */
export function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'lsf-join-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

/** Takes away the files that are not inputs, and returns their text by name. */
export function takeOutputs(folder, inputs) {
  const outputs = {};
  for (const name of readdirSync(folder).filter((name) => !(name in inputs))) {
    const bytes = readFileSync(join(folder, name));
    outputs[name] = String(name.endsWith('.gz') ? gunzipSync(bytes) : bytes);
    rmSync(join(folder, name));
  }
  return outputs;
}

/** Parses JSON. Of timings and of the `loose` fields it keeps only that they are positive numbers. */
export const figuresOf = (json, loose = []) =>
  JSON.parse(json, (name, value) =>
    [...TIMINGS, ...loose].includes(name) && typeof value === 'number' && value > 0 ? 'positive' : value,
  );

export const withoutTimings = (text) => text.replaceAll(/ in \d+\.\d+ s:/g, ' in … s:');

/** A report's text and chart data, without the plotting library that is copied into it. */
export const contentOfPage = (html) => html.replaceAll(/<(script|style)>.*?<\/\1>/gs, '');

/** Applies lines of result changes to a Map, and returns its rows. Their order within a batch is the engine's choice. */
export function fold(lines, rows = new Map()) {
  for (const line of lines) {
    const { op, node, neighbor, score, overlap } = JSON.parse(line);
    expect(['upsert', 'retract']).toContain(op);
    if (op === 'upsert') rows.set(`${node} ${neighbor}`, `${node} ${neighbor} ${score} ${overlap}`);
    else expect(rows.delete(`${node} ${neighbor}`), `${line} retracts a row that is there`).toBe(true);
  }
  return { changes: lines.length, rows: [...rows.values()].sort() };
}

/** Today's JSON may have more fields. All else is the same, down to the names of the files. */
export function expectSame(today, release) {
  expect(today).toMatchObject(release);
  expect(Object.keys(today.files)).toEqual(Object.keys(release.files));
}
