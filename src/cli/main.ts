#!/usr/bin/env node
import { setFlagsFromString } from "node:v8";
import { CannotWorkError, isDiskFull, reasonFor, UsageError } from "../support/errors.js";
import { createRedactor } from "../support/secrets.js";
import { printable } from "../support/text.js";
import { asksForHelp, type Command, type Flags } from "./command.js";
import { buildParser } from "./parser.js";
import { enforceSigterm } from "./sigterm.js";

/** Loading every other command would be a quarter of the time of a check or a dry run. */
async function commandsFor([name]: readonly string[]): Promise<readonly Command[]> {
  if (name === "check") return [(await import("./upkeep/check.js")).checkCommand];
  if (name === "run") return [(await import("./night/run.js")).run];
  return (await import("./commands.js")).COMMANDS;
}

async function execute(command: Command, flags: Flags, commands: readonly Command[]): Promise<void> {
  const outcome = await command.run(flags, commands);
  process.exitCode = outcome.exitCode ?? 0;
  if (flags.json) process.stdout.write(`${JSON.stringify(outcome.json)}\n`);
  else if (outcome.raw) process.stdout.write(outcome.text);
  else if (outcome.text) process.stdout.write(`${printable(outcome.text).trimEnd()}\n`);
}

function reportFailure(error: unknown, wantsJson: boolean): void {
  const expected = error instanceof UsageError || error instanceof CannotWorkError;
  const detail =
    !expected && process.env.NIGHTSCHOOL_DEBUG && error instanceof Error ? error.stack : undefined;
  const message = printable(createRedactor(process.env)(detail ?? reasonFor(error)));
  process.exitCode = error instanceof UsageError ? 2 : 3;
  process.stderr.write(`nightschool: ${message}\n`);
  if (!wantsJson) return;
  const status = error instanceof UsageError ? {} : { status: "failed", reason: message };
  const facts = error instanceof CannotWorkError ? error.facts : {};
  process.stdout.write(`${JSON.stringify({ ...status, ...facts, error: message })}\n`);
}

// A closed terminal, a closed pipe or a full disk under the log must not end a night.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
// But a script must not take output that was cut short for the whole.
process.stdout.on("error", (error) => {
  if (isDiskFull(error) && process.exitCode !== undefined) reportFailure(error, false);
});

// With memory to spare, V8 lets garbage grow to several times the live heap. A night mostly waits, so collecting is free.
if (!process.versions.bun) setFlagsFromString("--heap-growing-percent=50");

enforceSigterm();

const args = process.argv.slice(2);
try {
  if (asksForHelp(args)) {
    const { helpFor } = await import("./help.js");
    process.stdout.write(helpFor(args, process.stdout.columns || undefined));
  } else {
    const commands = await commandsFor(args);
    await buildParser(args, commands, (command, flags) => execute(command, flags, commands)).parseAsync();
  }
} catch (error) {
  reportFailure(error, args.includes("--json"));
}
