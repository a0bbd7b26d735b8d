/** The exact join against its peers. */
import type { Case } from '../support/context.js';
import { enterExact, enterPeer, type Entrant } from '../support/entrants.js';
import { generated, publicGraph, type GraphSource } from '../support/graphs.js';
import { NATIVE, PEER_NAMES, PEERS, type PeerName } from '../support/peers.js';
import type { Query } from '../support/product.js';
import { pythonVersion } from '../support/python.js';
import { count, paragraphs } from '../support/report.js';
import { lead, standings, type Target } from '../support/standings.js';

interface Contest {
  readonly source: GraphSource;
  readonly query: Query;
  /** Those that run unless others are asked for. */
  readonly peers: readonly PeerName[];
  /** Against the fastest peer with the same answer, unless it names one. */
  readonly target?: Target & { readonly rival?: PeerName };
  readonly limit?: number;
}

const contest =
  ({ source, query, peers, target, limit = 90 }: Contest): Case =>
  async (context) => {
    const task = { graph: await source(context), query };
    const { exact, evaluate } = await enterExact(context, task);
    const able = PEER_NAMES.filter((name) => query.topK === undefined || PEERS[name].answersTopK);
    const chosen = able.filter((name) => (context.peers ?? peers).includes(name));
    const rules = { evaluate, limit: context.limit ?? limit };
    const entrants: Entrant[] = [];
    for (const name of chosen) entrants.push(await enterPeer(context, task, PEERS[name], rules));

    const asked = query.topK === undefined ? `cosine ${query.threshold}` : `top ${query.topK}`;
    const python = chosen.length === 0 ? '' : ` ${pythonVersion(PEERS[chosen[0]].environment)}.`;
    const rivals = entrants.filter((_, at) => (target?.rival ?? chosen[at]) === chosen[at]);
    const left = able.filter((name) => !chosen.includes(name)).map((name) => PEERS[name].title);
    return paragraphs(
      `${task.graph.name}, ${asked}: ${count(exact.agreement.expected)} rows.${python}`,
      standings(exact, entrants),
      [target ? lead(exact, rivals, target) : '', left.length === 0 ? '' : `Not run: ${left.join(', ')}.`]
        .join(' ')
        .trim(),
    );
  };

const topTen = (source: GraphSource, ratio: number, peers = NATIVE) =>
  contest({ source, query: { topK: 10 }, peers, target: { ratio, clock: 'joinSeconds' } });

export const epinionsTop = topTen(publicGraph('soc-Epinions1'), 2, [...NATIVE, 'scipy']);
export const notreDameTop = topTen(publicGraph('web-NotreDame'), 2, [...NATIVE, 'scipy']);
export const retailTop = topTen(publicGraph('retail'), 6);
export const skewedTop = topTen(generated('skewed', 100_000), 25);

export const skewedPairs = contest({
  source: generated('skewed', 100_000),
  query: { threshold: 0.3 },
  peers: ['scipy', ...NATIVE],
  target: { ratio: 30, clock: 'joinSeconds', rival: 'scipy' },
});

export const epinionsPairs = contest({
  source: publicGraph('soc-Epinions1'),
  query: { threshold: 0.1 },
  peers: [...NATIVE, 'scipy'],
  target: { ratio: 3, clock: 'seconds' },
});

export const allPeers = contest({
  source: publicGraph('wiki-Vote'),
  query: { threshold: 0.5 },
  peers: PEER_NAMES,
  limit: 300,
});
