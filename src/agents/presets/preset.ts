import type { ProcessResult } from "../../process/launcher.js";
import type { AgentRequest } from "../agent.js";
import type { DocLoading } from "../doc-loading.js";
import type { Env } from "../state-folders.js";
import type { Tuning } from "../tuning.js";
import type { Cloud } from "./clouds.js";
import type { Progress, Spending } from "./progress.js";
import type { HarmlessKeys } from "./repo-settings.js";

/** What decides how a program logs in. */
export interface User {
  readonly env: Env;
  readonly home: string;
  readonly model: string | undefined;
}

export interface Call extends User {
  readonly request: AgentRequest;
  readonly tuning: Tuning;
  /** The environment so far, without the secrets that this program has no use for. */
  readonly env: Readonly<Record<string, string>>;
  /** An empty folder that is removed after the call. */
  readonly folder: string;
  /** What the program prints for `--version`. */
  version(): Promise<string>;
}

export interface Invocation {
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  /** The program's own state. */
  readonly writable: readonly string[];
  /** The arguments hold the prompt, so standard input stays empty. */
  readonly hasPrompt?: true;
  /** For a version that prints other events than the preset's reader knows. */
  readonly reader?: Preset["reader"];
  /** Reads what a call spent from the files that it left, when its output did not say. */
  readonly savedSpending?: () => Promise<Spending[]>;
  /** Runs once the program has ended, however it ended. */
  readonly after?: () => void | Promise<void>;
}

/** Reads one call's output into its `Progress`. */
export interface Reader {
  /** A line of JSON. */
  event?(event: unknown): void;
  /** A line that is not JSON. A reader that has this gets standard error too, as it arrives. */
  log?(line: string): void;
  /** Called once, when the program has ended. */
  end?(result: ProcessResult): void;
}

/** Who pays for a program's work, as far as its variables and files tell. */
export interface Account {
  readonly kind: "subscription" | "metered" | "unknown";
  /** Such as "the key in CODEX_API_KEY". */
  readonly source: string;
  readonly cloud?: Cloud;
  /** For a login that the program renews with a token that works only once. In epoch milliseconds. */
  readonly renewal?: { readonly file: string; readonly expiresAt: number };
}

/** All that nightschool knows about running one agent program. */
export interface Preset {
  /** The command that installs it, or where to get it. */
  readonly install: string;
  /** Written from the program's docs: no test has run it. */
  readonly untried?: true;
  /** The sentence that tells a user how to log in. */
  readonly login: string;
  /** The program's name, where it is not the preset's. */
  readonly program?: string;
  /** The options of a spec that it can pass to its program. */
  readonly tunes?: readonly (keyof Tuning)[];
  /** Which docs it puts before its model. */
  readonly docs: Partial<DocLoading>;
  /** Where it renews its login and keeps its state, which the sandbox lets it write. */
  stateFolders(env: Env, home: string): string[];
  /** The secret variables that the program needs, besides those of its account's cloud. */
  secrets(model: string | undefined): (string | RegExp)[];
  account(user: User): Account;
  readonly repoSettings?: HarmlessKeys;
  prepare(call: Call): Invocation | Promise<Invocation>;
  reader(progress: Progress, model: string | undefined): Reader;
}

/** The account of the first of these variables that is set. */
export function keyIn(env: Env, ...variables: string[]): Account | undefined {
  const variable = variables.find((name) => env[name]);
  return variable === undefined ? undefined : { kind: "metered", source: `the key in ${variable}` };
}
