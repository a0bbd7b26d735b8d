/** The routes that tell of the result. public/openapi.json describes them. */
import { InputError } from '../../schemas/errors.js';
import type { Lookups } from '../lookup/lookups.js';
import { recommend } from '../lookup/recommend.js';
import { Address, checkedNode, decoded, LIMITS } from './request.js';

const NEIGHBORS = '/neighbors/';
const SUGGESTIONS = 20;

export interface Route {
  readonly path: string;
  /** It answers even while the result is being read. */
  readonly early?: boolean;
  answer(url: string): object | Promise<object>;
}

export function routesOf(lookups: Lookups): Route[] {
  const { table } = lookups;
  const neighbors = (node: string, { limit = LIMITS.rows + 1 }: Address) =>
    bounded({ node, neighbors: table.neighborsOf(node, limit) }, 'neighbors');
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
        return bounded(
          { recommendations: recommend(table, nodes, address.limit ?? LIMITS.rows + 1, lookups.twoSided) },
          'recommendations',
        );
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

/** Without a limit, one row more than the most is taken. A list that is cut for that says so. */
function bounded<Name extends string>(
  answer: Record<NoInfer<Name>, object[]> & { node?: string },
  name: Name,
): object {
  if (answer[name].length <= LIMITS.rows) return answer;
  return { ...answer, [name]: answer[name].slice(0, LIMITS.rows), truncated: true };
}
