/** The routes that tell of the result. public/openapi.json describes them. */
import { InputError } from '../../schemas/errors.js';
import type { Lookups } from '../lookup/lookups.js';
import { recommend } from '../lookup/recommend.js';
import { Address, checkedNode, decoded, LIMITS } from './request.js';

const SUGGESTIONS = 20;

export interface Route {
  readonly path: string;
  /** It answers even while the result is being read. */
  readonly early?: boolean;
  answer(url: string): object | Promise<object>;
}

export function routesOf(lookups: Lookups): Route[] {
  const { table } = lookups;
  const neighbors = (node: string, { limit }: Address) => ({
    node,
    ...bounded('neighbors', limit, (most) => table.neighborsOf(node, most)),
  });
  return [
    {
      path: '/neighbors/*',
      answer(url) {
        const address = new Address(url, ['limit']);
        const { path } = address;
        const start = path.indexOf('/', path.startsWith('/') ? 1 : path.indexOf('/neighbors/') + 1) + 1;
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
        return bounded('recommendations', address.limit, (most) => recommend(table, nodes, most));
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

/** A list that was cut without being asked to says so. */
function bounded(name: string, limit: number | undefined, take: (most: number) => object[]): object {
  const list = take(limit ?? LIMITS.rows + 1);
  return list.length > LIMITS.rows ? { [name]: list.slice(0, -1), truncated: true } : { [name]: list };
}
