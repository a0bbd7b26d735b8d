/** All that is meant to differ from the release in what the commands print. It is taken out of both before they are compared. */

/** Format 2 sends no buckets, counts a block of edits as one entry, and lays the exact strategy out in columns. */
const OF_FORMAT = ['format', 'bytes', 'shuffledBytes', 'busiestBytes', 'entries', 'keys'];
const OF_FORMAT_IN_PLANS = ['bytes', 'shuffledBytes', 'busiestBytes'];
const NEW_IN_STATUS = ['secondsBehind', 'stateBytes', 'memory', 'restarts'];

const kindsOf = (value) =>
  JSON.parse(JSON.stringify(value, (_, part) => (typeof part === 'number' ? 'a number' : part)));

export const withoutNewOps = (text) => text.replaceAll('set, delete, delete-dimension', 'set, delete');

/** `kafka init` now prints how many copies the topics have. */
export const withoutReplicas = (text) => text.replace(/^Replication factor: \d+\n/m, '');

function masked(value, names) {
  return JSON.parse(
    JSON.stringify(value, (name, part) =>
      names.includes(name) && typeof part === 'number' ? 'a number' : part,
    ),
  );
}

export function planFigures(figures) {
  const { exact } = figures;
  return {
    ...masked(figures, OF_FORMAT_IN_PLANS),
    ...(exact?.spread && { exact: { ...exact, spread: kindsOf(exact.spread) } }),
  };
}

/** Down to the table's part on partitions, and from its end. */
export function planText(text) {
  return text.replace(/^(On \d+ partitions?\n).*?\n\n/ms, '$1').replaceAll(/ +/g, ' ');
}

/** The last two charts have the partitions' load, and the bytes that are shuffled. */
export function reportText(html) {
  return html.replace(/(id="charts">)(.*?)(<\/script>)/s, (_, open, json, close) => {
    const charts = JSON.parse(json);
    return (
      open + JSON.stringify([...charts.slice(0, -2), ...charts.slice(-2).map(({ title }) => title)]) + close
    );
  });
}

export function statusFigures(figures) {
  if (!('stages' in figures)) return figures;
  const released = JSON.stringify(figures, (name, part) => (NEW_IN_STATUS.includes(name) ? undefined : part));
  return masked(JSON.parse(released), OF_FORMAT);
}

/** Of each task's row, the stage, workers, partition and lag. */
export function statusText(text) {
  return text
    .replace(/^Behind .*\n/m, '')
    .replace(/ +behind +state +memory +restarts$/m, '')
    .replaceAll(/ +/g, ' ')
    .replaceAll(/^(\w+ \d+ \d+ \d+) .*$/gm, '$1');
}
