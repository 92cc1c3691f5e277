import wrapAnsi from "wrap-ansi";
import { type Command, type Flag, nameOf } from "./command.js";
import { COMMAND_GROUPS, COMMANDS } from "./commands.js";

type Row = readonly [name: string, meaning: string];
type Section = readonly [title: string, rows: readonly Row[]];

const ABOUT = "Replays commits as tasks for coding agents, and keeps the doc edits that raise their score.";
const WIDEST = 120;
const WIDEST_NAME = 28;
const OWN_GROUP = "Options:";
const JSON_ROW: Row = ["--json", "Print exactly one JSON object"];

/** The help text for the command that the arguments name, or for all. yargs' own cannot group commands, and calls every value a string. */
export function helpFor(args: readonly string[], columns = WIDEST): string {
  const command = args.flatMap((arg) => COMMANDS.filter((one) => nameOf(one) === arg))[0];
  const width = Math.max(40, Math.min(columns, WIDEST));
  return `${(command ? commandHelp(command, width) : overview(width)).join("\n\n")}\n`;
}

function overview(width: number): string[] {
  const groups = Object.entries(COMMAND_GROUPS).map(
    ([title, commands]): Section => [`${title}:`, commands.map((one) => [nameOf(one), one.summary])],
  );
  const general: Row[] = [
    ["-h, --help", "After a command: its flags and examples"],
    JSON_ROW,
    ["--version", "Print the version"],
  ];
  return [
    "nightschool <command>",
    wrapAnsi(ABOUT, width),
    ...layOut([...groups, [OWN_GROUP, general]], width),
  ];
}

function commandHelp({ usage, summary, options, examples }: Command, width: number): string[] {
  const groups = new Map<string, Row[]>([[OWN_GROUP, []]]);
  for (const [name, flag] of Object.entries(options)) {
    const { group = OWN_GROUP, hidden, describe = "" } = flag;
    const usual = flag.default === undefined || flag.type === "boolean" ? "" : ` [${flag.default}]`;
    if (!hidden) groups.set(group, [...(groups.get(group) ?? []), [spelling(name, flag), describe + usual]]);
  }
  groups.get(OWN_GROUP)?.push(JSON_ROW);
  const shown = examples.flatMap(([line, what]) => [`  # ${what}`, `  nightschool ${line}`]);
  return [
    `nightschool ${usage}`,
    wrapAnsi(summary, width),
    ["Examples:", ...shown].join("\n"),
    ...layOut([...groups], width),
  ];
}

function spelling(name: string, flag: Flag): string {
  if (flag.type === "boolean") return flag.default === true ? `--no-${name}` : `--${name}`;
  return `--${name} ${flag.choices?.join("|") ?? flag.value ?? name.replace(/.*-/, "").toUpperCase()}`;
}

/** Two columns. A long name gets a line of its own. */
function layOut(sections: readonly Section[], width: number): string[] {
  const lengths = sections.flatMap(([, rows]) => rows.map(([name]) => name.length));
  const indent = 4 + Math.max(0, ...lengths.filter((length) => length <= Math.min(WIDEST_NAME, width / 3)));
  const newLine = `\n${" ".repeat(indent)}`;
  const line = ([name, meaning]: Row): string =>
    (name.length + 4 > indent ? `  ${name}${newLine}` : `  ${name}`.padEnd(indent)) +
    wrapAnsi(meaning, width - indent).replaceAll("\n", newLine);
  return sections.map(([title, rows]) => [title, ...rows.map(line)].join("\n"));
}
