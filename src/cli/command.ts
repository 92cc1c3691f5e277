import type { Options } from "yargs";
import type { z } from "zod";

/** Flags as yargs parsed them, by their camelCase names. */
export type Flags = Readonly<Record<string, unknown>>;

export interface Flag extends Options {
  /** What the help calls its value, such as FILE. By default, the last word of the flag. */
  readonly value?: string;
}

export interface Outcome<Json> {
  /** Printed with `--json`. */
  readonly json: Json;
  /** Printed otherwise. Terminal escapes are removed unless `raw` is set. */
  readonly text: string;
  readonly raw?: boolean;
  readonly exitCode?: number;
}

/** One command: parse, call, and hand back what to print. Every command also takes `--json`. */
export interface Command<Json extends object = object> {
  /** As yargs writes it, such as `apply [ids..]`. */
  readonly usage: string;
  readonly summary: string;
  readonly options: Readonly<Record<string, Flag>>;
  /** Each a command line after `nightschool`, and what it does. */
  readonly examples: readonly (readonly [string, string])[];
  /** For `nightschool schema`: what it may change, whether it calls models, and the shape of its JSON. */
  readonly writes: readonly ("home" | "branch" | "work-tree" | "cache" | "file")[];
  readonly spends: boolean;
  readonly output: z.ZodType<Json>;
  /** Import what does the work in here, so that other commands do not load it. */
  run(flags: Flags, allCommands: readonly Command[]): Promise<Outcome<Json>>;
}

/** Checks a command's JSON against its own schema at compile time. */
export function defineCommand<Json extends object>(command: Command<Json>): Command {
  return command;
}

export function nameOf({ usage }: Pick<Command, "usage">): string {
  return usage.replace(/ .*/, "");
}

export function asksForHelp(args: readonly string[]): boolean {
  return args.includes("--help") || args.includes("-h") || args.slice(0, 2).includes("help");
}
