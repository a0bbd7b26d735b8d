/** A job's entries in a schema registry, under the subjects that Confluent's clients look for. */
import { codecs } from '../../../schemas/codecs/codecs.js';
import type { SchemaRegistry } from '../../registry/client.js';
import { CHANGES, type Job } from './job.js';
import { resultCodecOf, type Framing } from './result-framing.js';

export async function registerSchemas({ names, output }: Job, registry: SchemaRegistry): Promise<Framing> {
  const subjectOf = (channel: string) => `${names.topic(channel)}-value`;
  const { text, header } = resultCodecOf(output).schema;
  await registry.register(subjectOf(CHANGES), codecs.change.schema.text);
  return { schemaId: await registry.register(subjectOf(output), text), header: header.toString('hex') };
}
