import type { JobOptions } from '../../../../schemas/options/cluster.js';
import { Connection } from '../../client/connection.js';
import { JobNames } from './names.js';

export async function withConnection<Result>(
  options: JobOptions,
  work: (connection: Connection, names: JobNames) => Promise<Result>,
): Promise<Result> {
  const connection = new Connection(options);
  return work(connection, new JobNames(options.job, options.prefix)).finally(() => connection.close());
}
