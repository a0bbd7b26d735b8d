/** A table under random changes, and the records that Debezium would send of it. Many rows share an edge. */

export function simulatedDatabase(
  random,
  { keyColumns, whole = false, nodes = 8, dimensions = 6, more = () => ({}) },
) {
  const rows = new Map();
  let [lastId, lsn] = [0, 0];
  const json = (value) => Buffer.from(JSON.stringify(value));
  const keyOf = (row) =>
    keyColumns.length > 0 ? json(Object.fromEntries(keyColumns.map((name) => [name, row[name]]))) : null;
  const columns = () => ({
    member: `n${random.below(nodes)}`,
    item: `d${random.below(dimensions)}`,
    ...more(),
  });
  const send = (op, before, after) => ({
    key: keyOf(after ?? before),
    value: json({ op, source: { lsn }, before, after }),
  });
  const insert = (row) => (rows.set(row.id, row), [send('c', null, row)]);
  function remove(row) {
    rows.delete(row.id);
    // Without whole rows in the log, each column has its DEFAULT.
    const before = whole ? row : { id: row.id, shop: 0, member: 'n0', item: 'd0' };
    return [send('d', before, null), { key: keyOf(row), value: null }];
  }
  function update(before) {
    const after = { ...before, ...columns() };
    if (String(keyOf(before)) !== String(keyOf(after))) return [...remove(before), ...insert(after)];
    rows.set(after.id, after);
    return [send('u', whole ? before : null, after)];
  }
  const insertOne = () => (lsn++, insert({ id: ++lastId, shop: random.below(3), ...columns() }));
  function changeOne() {
    lsn++;
    const kind = rows.size === 0 ? 0 : random.below(4);
    if (kind < 2) return insertOne();
    return (kind === 2 ? update : remove)(random.pick([...rows.values()]));
  }
  return {
    change: (count) => Array.from({ length: count }, changeOne).flat(),
    grow: (count) => Array.from({ length: count }, insertOne).flat(),
    snapshot: () => (lsn++, [...rows.values()].map((row) => send('r', null, row))),
    empty: () => [...rows.values()].flatMap(remove),
    rows: () => [...rows.values()],
    /** Sorted, and each once. */
    edges: () =>
      [...new Set([...rows.values()].map(({ member, item }) => `${member} ${item}`))]
        .map((edge) => edge.split(' '))
        .sort(),
  };
}
