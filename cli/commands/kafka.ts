/** The flags of the `kafka` commands, for cli/options/kafka.ts. Each command's work is in the file of its name. */
import { Command, type Option } from 'commander';
import { addJobFlags, addRegistryFlags, addSourceFlags } from '../flags/connection.js';
import { addInputFlags, addOutputFlags } from '../flags/files.js';
import { addChangingFlags, addLiveFlags, addQueryFlags, addStrategyFlags } from '../flags/search.js';
import { addServerFlags } from '../flags/server.js';
import { setGuide } from './help.js';
import { KAFKA_GUIDES } from './kafka-guides.js';
import { SPLIT_FLAG } from './plan.js';

const TIMEOUT = ['--timeout <seconds>', 'give up with exit code 1 after this long (default: never)'] as const;

/** Each flag that takes a value may come from an LSF_JOIN_* variable instead. */
class KafkaCommand extends Command {
  override createOption(flags: string, description?: string): Option {
    const option = super.createOption(flags, description);
    return option.required
      ? option.env(`LSF_JOIN_${option.name().replaceAll('-', '_').toUpperCase()}`)
      : option;
  }
}

export function addKafkaCommands(program: Command): void {
  const kafka = program.command('kafka').description('Keep a result current on Apache Kafka.');
  setGuide(kafka, KAFKA_GUIDES.kafka);
  const command = (name: keyof typeof KAFKA_GUIDES, description: string) => {
    const added = new KafkaCommand(name).copyInheritedSettings(kafka).description(description);
    setGuide(added, KAFKA_GUIDES[name]);
    kafka.addCommand(added);
    return added;
  };

  const init = command('init', "Create a job's topics and store its options.")
    .option(
      '--partitions <count>',
      'the number of tasks in each stage; fixed for the life of the job (default: 3)',
    )
    .option(
      '--input-partitions <count>',
      'partitions of the changes topic; one keeps all changes in order (default: 1)',
    )
    .option(
      '--replication-factor <count>',
      'copies of each topic (default: 3, or the number of brokers if fewer)',
    )
    .option(
      '--topic-config <name=value>',
      "a setting for all of the job's topics; repeat it for more",
      collect,
    )
    .option('--print-topics', 'create nothing, and print the topics and ACLs to ask for, as JSON')
    .option(
      '--sample <file>',
      "a graph like the job's, to choose the strategy and the filter from; the flags for reading files apply to it",
    )
    .option('--rounds <count>', 'make it a matching job of this many rounds, which kafka match drives')
    .option(...SPLIT_FLAG)
    .option('--from-job <name>', "start from that job's graph, and follow its changes and its source")
    .action(async (flags: unknown) => (await import('../actions/kafka/init.js')).init(flags));
  addQueryFlags(init);
  addChangingFlags(init, { readsGraph: false });
  addLiveFlags(init);
  addStrategyFlags(init);
  addSourceFlags(init);
  addRegistryFlags(init, "read and write Confluent's framing, with this registry");
  addInputFlags(init);

  const run = command('run', 'Run the stages until stopped. Start more copies to scale.')
    .option(
      '--stage <names>',
      'run only these stages, with commas between them: ingest, filter (or partition), join, emit',
      collect,
    )
    .option('--session-timeout <seconds>', "silence after which a worker's tasks go to others (default: 10)")
    .option('--log-level <name>', 'debug, info, warn, error or silent (default: info)')
    .option('--probe-host <address>', 'where to serve /livez and /readyz (default: 127.0.0.1)')
    .option('--probe-port <port>', 'the port for those probes (default: a free one, which is logged)')
    .action(async (flags: unknown) => (await import('../actions/kafka/run.js')).run(flags));
  addRegistryFlags(run, "another address for the job's registry");

  const load = command('load', 'Add the edges of a graph file, or send a file of changes.')
    .argument('<file...>', 'a graph, or with --changes JSON Lines; - is stdin')
    .option('--changes', 'the files hold changes, one JSON object a line')
    .option('--side <name>', 'in a two-sided job, the collection to load: first or against (default: first)')
    .action(async (files: string[], flags: unknown) =>
      (await import('../actions/kafka/load.js')).load(files, flags),
    );
  addInputFlags(load);

  command('wait', 'Return once all that was sent so far shows in the output topic.')
    .option(...TIMEOUT)
    .action(async (flags: unknown) => (await import('../actions/kafka/wait.js')).wait(flags));

  const exporting = command('export', 'Print the current result, as join does.');
  addOutputFlags(exporting);
  exporting
    .option('--graph', "print the job's edges instead, as load and join read them")
    .option('--side <name>', 'with --graph, of a two-sided job: only first, or only against')
    .option('--count', 'print only the number of rows')
    .action(async (flags: unknown) => (await import('../actions/kafka/export.js')).exportResult(flags));

  const serve = command('serve', 'Answer lookups over HTTP until stopped. Start more copies to scale.')
    .option('--log-level <name>', 'debug, info, warn, error or silent (default: info)')
    .action(async (flags: unknown) => (await import('../actions/kafka/serve.js')).serve(flags));
  addServerFlags(serve, 'the port to listen on; 0 is any free port (default: 8080)');

  command('match', 'Drive the rounds of a job made with init --rounds. Safe to run again.')
    .option(...TIMEOUT)
    .option('--json', 'print each round as a JSON line')
    .action(async (flags: unknown) => (await import('../actions/kafka/match.js')).match(flags));

  command('status', "Show a job's options, lag and load.")
    .option('--json', 'print the status as JSON')
    .action(async (flags: unknown) => (await import('../actions/kafka/status.js')).status(flags));

  command('delete', "Remove a job's topics and consumer groups.")
    .option('--yes', 'do not ask for confirmation')
    .option('--keep-changes', 'keep the changes topic, for the jobs that were made from this one')
    .action(async (flags: unknown) => (await import('../actions/kafka/delete.js')).remove(flags));

  for (const each of kafka.commands) addJobFlags(each);
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
