/** The paper's table of experiments, on the whole of its three public graphs. */
import { gatherSets } from '../../pipeline/similarity/sets/set-table.js';
import { whimp } from '../baselines/whimp.js';
import { progress, type Case } from '../support/context.js';
import { publicGraph } from '../support/graphs.js';
import { edgesIn, shuffle, totalOf } from '../support/in-process.js';
import { recallByCount, runJoin } from '../support/product.js';
import { count, memory, paragraphs, share, table, verdict } from '../support/report.js';

const RECALL = 0.995;
const PARTITIONS = 10;
/** The paper's nodes are the targets of the edges. */
const NODE_COLUMN = 2;
const WHIMP = {
  sketchBits: 8192,
  oversampling: 150,
  cutoffs: [0.1, 0.06],
  threshold: 0.1,
  partitions: PARTITIONS,
};

/** Table 1 of the paper: LSF-Join's survivors and shuffle, and WHIMP's shuffle. */
const PUBLISHED = [
  { name: 'wiki-Vote', survivors: 71e6, shuffled: '710 MB', whimp: '60 MB' },
  { name: 'cit-HepPh', survivors: 41e6, shuffled: '410 MB', whimp: '50 MB' },
  { name: 'soc-Epinions1', survivors: 573e6, shuffled: '6 GB', whimp: '60 MB' },
] as const;

export const paper: Case = async (context) => {
  const rows: (string | number)[][] = [];
  let met = true;
  for (const published of PUBLISHED) {
    const { name, path } = await publicGraph(published.name)(context);
    rows.push([name, 'paper', '', '100%', '1', count(published.survivors), published.shuffled]);
    rows.push(['', 'WHIMP, in the paper', '', '100%', '', '', published.whimp]);
    const flags = ['--threshold', 0.1, '--node-column', NODE_COLUMN, '--count'];
    const exact = await runJoin(context, path, [...flags, '--strategy', 'exact']);
    const sets = await gatherSets(await edgesIn(path, { nodeColumn: NODE_COLUMN }));
    for (const form of ['dense', 'systematic']) {
      const { pairs, survivors, filter, seed } = await runJoin(context, path, [
        ...flags,
        '--form',
        form,
        '--recall',
        RECALL,
      ]);
      const query = { measure: 'cosine', threshold: '0.1' } as const;
      const bytes = totalOf(
        shuffle(sets, { query, seed, filter, expectedRecall: RECALL }, PARTITIONS),
        'bytes',
      );
      const recall = recallByCount({ pairs }, exact);
      met &&= recall >= RECALL && survivors < published.survivors;
      const values = [filter?.iterations ?? '', share(recall), '1', count(survivors), memory(bytes)];
      progress(`${name}, ${form}: ${values.join(', ')}`);
      rows.push(['', form, ...values]);
    }
    for (const { cutoff, recall, precision, bytes, combinedBytes } of whimp(sets, WHIMP)) {
      const shuffled = `${memory(bytes)}, or ${memory(combinedBytes)}`;
      rows.push(['', `WHIMP, σ = ${cutoff}`, '', share(recall), share(precision), '', shuffled]);
    }
  }
  return paragraphs(
    `Cosine 0.1. Recall is against the whole exact result. Our bytes are Avro to ${PARTITIONS} partitions, uncompressed. WHIMP's are with a sketch for each edge, or for each partition.`,
    table(['Graph', 'Method', 'β', 'Recall', 'Precision', 'Survivors', 'Shuffled'], rows),
    `${verdict(`Recall at least ${RECALL}, with fewer survivors than the paper`, met)}.`,
  );
};
