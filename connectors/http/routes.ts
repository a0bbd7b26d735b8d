/** The routes that tell of the result. public/openapi.json describes them. */
import { InputError } from '../../schemas/errors.js';
import type { Lookups } from '../lookup/lookups.js';
import { recommend } from '../lookup/recommend.js';
import { NeighborsJson } from './neighbors-json.js';
import { Address, checkedNode, decoded, LIMITS } from './request.js';

const NEIGHBORS = '/neighbors/';
const SUGGESTIONS = 20;

export interface Route {
  readonly path: string;
  /** It answers even while the result is being read. */
  readonly early?: boolean;
  /** Text is JSON already. */
  answer(url: string): string | object | Promise<object>;
}

export function routesOf(lookups: Lookups): Route[] {
  const { table } = lookups;
  const json = new NeighborsJson(table, LIMITS.rows);
  const neighbors = (node: string, { limit }: Address) => json.of(node, limit);
  return [
    {
      path: `${NEIGHBORS}*`,
      answer(url) {
        const address = new Address(url, ['limit']);
        const { path } = address;
        const start = path.indexOf(NEIGHBORS) + NEIGHBORS.length;
        return neighbors(checkedNode(decoded(path.slice(start))), address);
      },
    },
    {
      // Clients take the ids . and .. for steps in a path, however they are encoded.
      path: '/neighbors',
      answer(url) {
        const address = new Address(url, ['node', 'limit']);
        return neighbors(checkedNode(address.one('node')), address);
      },
    },
    {
      path: '/recommend',
      answer(url) {
        const address = new Address(url, ['node', 'limit']);
        const nodes = new Set(address.all('node').map(checkedNode));
        if (nodes.size === 0 || nodes.size > LIMITS.nodes)
          throw new InputError(`node must be given 1 to ${LIMITS.nodes} times, not ${nodes.size}`);
        // Without a limit, one row more than the most is taken. A list that is cut for that says so.
        const found = recommend(table, nodes, address.limit ?? LIMITS.rows + 1, lookups.twoSided);
        return {
          recommendations: found.slice(0, LIMITS.rows),
          ...(found.length > LIMITS.rows && { truncated: true }),
        };
      },
    },
    {
      path: '/nodes',
      answer(url) {
        const address = new Address(url, ['prefix', 'limit']);
        return { nodes: table.nodesStartingWith(address.one('prefix') ?? '', address.limit ?? SUGGESTIONS) };
      },
    },
    {
      path: '/status',
      early: true,
      answer: async () => ({ ...(await lookups.overview()), ready: lookups.isReady, rows: table.rowCount }),
    },
  ];
}
