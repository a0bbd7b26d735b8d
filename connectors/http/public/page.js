// Ids only ever become text nodes, or are percent-encoded. The address's fragment names the node that is shown.
const REFRESH_MILLISECONDS = 1000;
const SHOWN = { neighbors: 50, suggestions: 12 };

const byId = (id) => document.getElementById(id);
const counted = (count, noun) => `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
const fragmentOf = (node) => `#${new URLSearchParams({ node })}`;
const chosenNode = () => new URLSearchParams(location.hash.slice(1)).get('node') || undefined;

let token;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const linkTo = (node) => element('a', { href: fragmentOf(node) }, node);
const cell = (...children) => element('td', {}, ...children);

/** Moves only what is out of place, so that a click or the focus survives a refresh. */
function arrange(parent, children) {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  children.forEach((child, index) => {
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
  });
}

const childrenById = (parent) => new Map([...parent.children].map((child) => [child.nodeId, child]));

async function ask(route, parameters) {
  const headers = token ? { authorization: `Bearer ${token}` } : {};
  const response = await fetch(`${route}?${new URLSearchParams(parameters)}`, { headers }).catch(() => {
    throw new Error('the server is not answering');
  });
  byId('login').hidden = response.status !== 401;
  const body = await response.json();
  if (!response.ok) throw new Error(body.error);
  return body;
}

async function showNeighbors() {
  const node = chosenNode();
  const { neighbors } = node ? await ask('neighbors', { node, limit: SHOWN.neighbors }) : { neighbors: [] };
  if (node !== chosenNode()) return;
  const isSameNode = byId('node').textContent === node;
  if (!isSameNode) byId('node').textContent = node ?? '';
  const known = isSameNode ? childrenById(byId('neighbors')) : new Map();
  const rows = neighbors.map((entry) =>
    fill(known.get(entry.neighbor) ?? rowOf(entry.neighbor), entry, isSameNode),
  );
  arrange(byId('neighbors'), rows);
  byId('heading').hidden = node === undefined;
  byId('list').hidden = rows.length === 0;
  byId('note').textContent = noteOn(node, rows.length);
}

function noteOn(node, count) {
  if (node === undefined) return 'Pick a node to see its neighbours change.';
  if (count === 0) return 'It has no neighbours now.';
  return count === SHOWN.neighbors ? `These are the best ${count}.` : '';
}

function rowOf(node) {
  const bar = element('td', { className: 'bar' }, element('div', {}));
  return element('tr', { nodeId: node }, cell(linkTo(node)), bar, cell(), cell());
}

function fill(row, { score, overlap }, showsChange) {
  const [, bar, scoreCell, overlapCell] = row.cells;
  if (row.figures === `${score} ${overlap}`) return row;
  row.figures = `${score} ${overlap}`;
  bar.firstChild.style.width = `${100 * Math.min(score, 1)}%`;
  scoreCell.textContent = score.toFixed(3);
  overlapCell.textContent = overlap;
  if (showsChange) row.animate({ background: ['var(--changed)', 'transparent'] }, 2 * REFRESH_MILLISECONDS);
  return row;
}

async function showSuggestions() {
  const prefix = byId('prefix').value;
  const { nodes } = await ask('nodes', { prefix, limit: SHOWN.suggestions });
  if (prefix !== byId('prefix').value) return;
  const known = childrenById(byId('suggestions'));
  arrange(
    byId('suggestions'),
    nodes.map((node) => known.get(node) ?? Object.assign(linkTo(node), { nodeId: node })),
  );
}

async function showStatus() {
  const { job = '', question, nodes, rows, stages, problem } = await ask('status');
  byId('job').textContent = job;
  byId('question').textContent = question;
  byId('size').textContent =
    (nodes === undefined ? '' : `${counted(nodes, 'node')}, `) + counted(rows, 'row');
  byId('progress').hidden = stages.length === 0;
  byId('stages').replaceChildren(
    ...stages.map(({ stage, workers, secondsBehind }) =>
      element(
        'tr',
        { className: workers === 0 ? 'stalled' : '' },
        cell(stage),
        cell(workers),
        cell(`${secondsBehind.toFixed(1)} s`),
      ),
    ),
  );
  if (problem) throw new Error(problem);
}

/** Each part keeps its own pace, so that a slow one holds no other back. */
const problems = new Map();

async function refresh(show) {
  await show().then(
    () => problems.delete(show),
    ({ message }) => problems.set(show, message),
  );
  const [problem] = problems.values();
  byId('problem').hidden = problem === undefined;
  byId('problem').textContent = problem ? `This may be out of date: ${problem}.` : '';
}

async function keepCurrent(show) {
  for (;;) {
    if (!document.hidden) await refresh(show);
    await new Promise((resolve) => setTimeout(resolve, REFRESH_MILLISECONDS));
  }
}

addEventListener('hashchange', () => refresh(showNeighbors));
byId('prefix').addEventListener('input', () => refresh(showSuggestions));
byId('search').addEventListener('submit', (event) => {
  event.preventDefault();
  location.hash = fragmentOf(byId('prefix').value);
});
byId('login').addEventListener('submit', (event) => {
  event.preventDefault();
  token = byId('token').value.trim();
});
[showNeighbors, showSuggestions, showStatus].forEach(keepCurrent);
