import yargs, { type Argv } from "yargs";
import { UsageError } from "../support/errors.js";
import { packageVersion } from "../support/package.js";
import { type Command, type Flags, nameOf } from "./command.js";

/** Parsing calls `execute` with the command that was named. Bad flags throw `UsageError`. */
export function buildParser(
  args: string[],
  commands: readonly Command[],
  execute: (command: Command, flags: Flags) => Promise<void>,
): Argv {
  const parser = yargs(withDashedValuesJoined(args))
    .scriptName("nightschool")
    .help(false)
    .version(packageVersion())
    .locale("en")
    .parserConfiguration({ "dot-notation": false, "parse-numbers": false, "parse-positional-numbers": false })
    .option("json", { type: "boolean" })
    .demandCommand(1, "Name a command")
    .strict()
    .exitProcess(false)
    .fail((message, error) => {
      if (error && error.name !== "YError") throw error;
      const named = commands.some((command) => nameOf(command) === args[0]) ? `${args[0]} ` : "";
      throw new UsageError(`${message ?? error.message}. See 'nightschool ${named}--help'.`);
    });
  for (const command of commands) {
    parser.command(
      command.usage,
      command.summary,
      (builder) => builder.options(command.options),
      (flags) => execute(command, flags),
    );
  }
  return parser;
}

/** `--prompt "- add x"` means text, which yargs would take for more flags. No flag has a space in it. */
function withDashedValuesJoined(args: readonly string[]): string[] {
  const joined: string[] = [];
  for (const arg of args) {
    const isValue = /^-[^\s=]*\s/.test(arg) && /^--[\w-]+$/.test(joined.at(-1) ?? "");
    joined.push(isValue ? `${joined.pop()}=${arg}` : arg);
  }
  return joined;
}
