/** The batch peers, each a script in bench/peers. */
import type { Environment } from './python.js';

export interface Peer {
  readonly title: string;
  readonly environment: Environment;
  readonly packageName: string;
  readonly script: string;
  /** The others answer only a threshold. */
  readonly answersTopK: boolean;
}

const peer = (title: string, packageName: string, script: string, more: Partial<Peer> = {}): Peer => ({
  title,
  packageName,
  script,
  environment: 'batch',
  answersTopK: false,
  ...more,
});

export const PEERS = {
  sparse_dot_topn: peer('sparse_dot_topn', 'sparse-dot-topn', 'with_sparse_dot_topn.py', {
    answersTopK: true,
  }),
  sp_matmul_rs: peer('sp-matmul-rs', 'sp-matmul-rs', 'with_sp_matmul_rs.py', { answersTopK: true }),
  similaripy: peer('similaripy', 'similaripy', 'with_similaripy.py', { answersTopK: true }),
  scipy: peer('SciPy', 'scipy', 'with_scipy.py', { answersTopK: true }),
  setsimilaritysearch: peer('SetSimilaritySearch', 'SetSimilaritySearch', 'with_set_similarity_search.py'),
  datasketch: peer('datasketch', 'datasketch', 'with_datasketch.py'),
  rensa: peer('rensa', 'rensa', 'with_rensa.py'),
  dimsum: peer('Spark DIMSUM', 'pyspark', 'with_dimsum.py', { environment: 'spark' }),
};

export type PeerName = keyof typeof PEERS;

export const PEER_NAMES = Object.keys(PEERS) as PeerName[];

/** The fastest that are exact. */
export const NATIVE: readonly PeerName[] = ['sparse_dot_topn', 'sp_matmul_rs', 'similaripy'];
