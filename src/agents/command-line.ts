import { existsSync } from "node:fs";
import { isAbsolute, join, resolve } from "node:path";
import { findProgram, isFile } from "../process/paths.js";
import { CannotWorkError } from "../support/errors.js";
import { oneLine } from "../support/text.js";
import type { AgentContext } from "./context.js";
import { neededToRun } from "./program-files.js";

/** The words for a call in this working folder, and the files outside it that they name. */
type CommandLine = (dir: string) => { argv: string[]; readable: string[] };

interface Word {
  readonly typed: string;
  /** The path as it was typed, the word with that path made absolute, and what a sandbox must show for it. */
  readonly file?: { readonly path: string; readonly word: string; readonly needs: readonly string[] };
}

/** The user types paths from their own folder, but the command runs in a workspace that may lack them. */
export function resolveCommandLine(argv: readonly [string, ...string[]], context: AgentContext): CommandLine {
  const [name, ...args] = argv;
  const path = expandHome(name, context.env);
  const program = findProgram(path, context.env, context.cwd);
  if (program === undefined) throw new CannotWorkError(missingProgram(path, context.cwd));

  const words: Word[] = [
    {
      typed: name,
      file: { path: name.includes("/") ? path : program, word: program, needs: neededToRun(program) },
    },
    ...args.map((arg) => readWord(arg, context)),
  ];
  return (dir) => {
    const outside = words.map(({ file }) =>
      file && (isAbsolute(file.path) || !existsSync(join(dir, file.path))) ? file : undefined,
    );
    return {
      argv: words.map(({ typed }, index) => outside[index]?.word ?? typed),
      readable: outside.flatMap((file) => file?.needs ?? []),
    };
  };
}

function readWord(typed: string, context: AgentContext): Word {
  const flag = /^--?[\w-]+=/.exec(typed)?.[0] ?? "";
  const path = expandHome(typed.slice(flag.length), context.env);
  const absolute = resolve(context.cwd, path);
  return isFile(absolute)
    ? { typed, file: { path, word: flag + absolute, needs: neededToRun(absolute) } }
    : { typed };
}

function expandHome(path: string, env: NodeJS.ProcessEnv): string {
  return path.startsWith("~/") && env.HOME ? join(env.HOME, path.slice(2)) : path;
}

function missingProgram(name: string, cwd: string): string {
  const program = `The agent's program "${oneLine(name)}"`;
  if (/^\w+=/.test(name))
    return `${program} is a variable. Commands run without a shell, so put \`env\` before it.`;
  if (isFile(resolve(cwd, name))) {
    return `${program} cannot be run. Make it executable and give its path (./NAME), or put its interpreter before it.`;
  }
  return `${program} was not found. Install it, give its full path, or choose a preset: claude, codex, gemini or opencode.`;
}
