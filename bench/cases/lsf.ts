/** Whether the filter pays for itself, on graphs with planted partners and on the skewed one. */
import { recallOf, type Agreement } from '../support/compare.js';
import type { Case, Context } from '../support/context.js';
import { enterExact, enterLsf, enterPeer, RECALL } from '../support/entrants.js';
import { generated, type GraphSource } from '../support/graphs.js';
import { PEERS } from '../support/peers.js';
import { flagsOf, type Query } from '../support/product.js';
import { count, paragraphs, share, times, verdict } from '../support/report.js';
import { lead, standings } from '../support/standings.js';

const LEAD_OVER_DATASKETCH = 20;

async function bothStrategies(context: Context, source: GraphSource, query: Query = { threshold: 0.5 }) {
  const task = { graph: await source(context), query };
  const { exact, evaluate } = await enterExact(context, task);
  const lsf = await enterLsf(context, task, evaluate);
  const caption = `${task.graph.name}, ${flagsOf(query).join(' ')}, recall ${RECALL}: ${count(exact.agreement.expected)} rows.`;
  return { task, evaluate, exact, lsf, caption };
}

/** Recall is a matter of chance, so a little under what was asked is still that recall. */
const reachesRecall = (agreement: Agreement) => agreement.wrong === 0 && recallOf(agreement) >= RECALL - 0.02;

export const lsfPays: Case = async (context) => {
  const small = await bothStrategies(context, generated('matching', 100_000));
  const { task, evaluate, exact, lsf, caption } = await bothStrategies(
    context,
    generated('matching', 1_000_000),
  );
  // Just long enough to settle the target, with time to read the graph.
  const limit = context.limit ?? Math.ceil(1.1 * LEAD_OVER_DATASKETCH * lsf.joinSeconds + 20);
  const wanted = context.peers?.includes('datasketch') ?? true;
  const peers = wanted ? [await enterPeer(context, task, PEERS.datasketch, { evaluate, limit })] : [];
  const skewed = await bothStrategies(context, generated('skewed', 1_000_000), { topK: 10 });
  const growth = lsf.joinSeconds / small.lsf.joinSeconds;
  const findings = [
    `Recall is ${share(recallOf(lsf.agreement))}, with ${count(lsf.agreement.wrong)} wrong rows. ${verdict(`Target ${RECALL} and none`, lsf.agreement.wrong === 0 && recallOf(lsf.agreement) >= RECALL)}.`,
    lead(lsf, [exact], { ratio: 5, clock: 'joinSeconds' }),
    lead(lsf, peers, { ratio: LEAD_OVER_DATASKETCH, clock: 'joinSeconds' }, reachesRecall),
    `Ten times the nodes take ${times(growth)} the time. ${verdict('Target at most 30×', growth <= 30)}.`,
  ];
  return paragraphs(
    small.caption,
    standings(small.lsf, [small.exact]),
    caption,
    standings(lsf, [exact, ...peers]),
    findings.map((finding) => `- ${finding}`).join('\n'),
    skewed.caption,
    standings(skewed.lsf, [skewed.exact]),
    lead(skewed.lsf, [skewed.exact], { ratio: 3, clock: 'joinSeconds' }),
  );
};
