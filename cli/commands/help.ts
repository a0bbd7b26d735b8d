/** A command's help: examples first, then the few flags that most people need, then the others. */
import type { Command, Help, Option } from 'commander';

export interface Guide {
  /** Command lines, by what each is for. */
  readonly examples: Readonly<Record<string, string>>;
  /** The flags to lead with, by heading. */
  readonly common?: Readonly<Record<string, readonly string[]>>;
  /** Text to put after the examples. */
  readonly note?: string;
}

type Item = readonly [term: string, description: string];

/** The heading of a flag that was declared in no group. */
export const OWN_FLAGS = 'Options:';

const guides = new WeakMap<Command, Guide>();

export function setGuide(command: Command, guide: Guide): void {
  guides.set(command, guide);
}

export function guideOf(command: Command): Guide {
  const guide = guides.get(command);
  if (guide === undefined) throw new Error(`the command ${command.name()} has no guide`);
  return guide;
}

export function exampleLines(command: Command): string[] {
  return Object.entries(guideOf(command).examples).flatMap(([purpose, line]) => [`# ${purpose}`, line]);
}

export const headingOf = (option: Option) => option.helpGroupHeading ?? OWN_FLAGS;

export function formatHelp(command: Command, help: Help): string {
  const { common = {}, note } = guideOf(command);
  const list = (heading: string, items: readonly Item[]) => {
    if (items.length === 0) return [];
    const width = Math.max(...items.map(([term]) => term.length));
    return [[heading, ...items.map(([term, text]) => help.formatItem(term, width, text, help))].join('\n')];
  };
  const listFlags = ([heading, options]: readonly [string, readonly Option[]]) =>
    list(
      heading,
      options.map((option) => [help.optionTerm(option), help.optionDescription(option)]),
    );

  const visible = help.visibleOptions(command);
  const leading = Object.entries(common).map(
    ([heading, names]) => [heading, names.map((name) => flagNamed(name, visible))] as const,
  );
  const others = visible.filter((option) => !leading.some(([, options]) => options.includes(option)));
  // A command's own flags are mostly among the common ones, which leaves little but --help.
  const groups = [...help.groupItems([], others, headingOf)].sort(
    ([one], [other]) => Number(one === OWN_FLAGS) - Number(other === OWN_FLAGS),
  );

  return `${[
    `Usage: ${help.commandUsage(command)}`,
    help.boxWrap(command.description(), help.helpWidth ?? 80),
    ['Examples:', ...exampleLines(command)].join('\n  '),
    ...(note ? [note] : []),
    ...list(
      'Arguments:',
      help.visibleArguments(command).map((each) => [help.argumentTerm(each), help.argumentDescription(each)]),
    ),
    ...list(
      'Commands:',
      help.visibleCommands(command).map((each) => [each.name(), help.subcommandDescription(each)]),
    ),
    ...leading.flatMap(listFlags),
    ...(leading.length > 0 ? ['The flags below are needed less often.'] : []),
    ...groups.flatMap(listFlags),
  ].join('\n\n')}\n`;
}

function flagNamed(name: string, options: readonly Option[]): Option {
  const option = options.find(({ long }) => long === name);
  if (option === undefined) throw new Error(`the help leads with ${name}, which is no flag of its command`);
  return option;
}
