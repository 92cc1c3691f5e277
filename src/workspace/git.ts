import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { messageOf, UsageError } from "../support/errors.js";
import { environmentWithout, gitAsUser } from "./as-user.js";

export { environmentWithout };

export interface GitOptions {
  readonly input?: string | Uint8Array;
  readonly env?: Readonly<Record<string, string>>;
  /** Settings for this call, each as `name=value`. */
  readonly config?: readonly string[];
  readonly timeoutMs?: number;
}

const FAILED_FETCH =
  "This is a partial clone, and its remote did not supply the files that it lacks. See that 'git fetch' works without asking, or use a full clone. ";

export class GitError extends Error {
  override readonly name = "GitError";
  /** A partial clone lacks an object, and its remote did not supply it. */
  readonly isFailedFetch: boolean;

  constructor(
    args: readonly string[],
    readonly exitCode: number | null,
    readonly stderr: string,
  ) {
    const isFailedFetch = /promisor remote|lazy fetching disabled/.test(stderr);
    super(`${isFailedFetch ? FAILED_FETCH : ""}git ${args.slice(0, 4).join(" ")} failed: ${stderr}`);
    this.isFailedFetch = isFailedFetch;
  }
}

const ENVIRONMENT = {
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_ATTR_NOSYSTEM: "1",
  GIT_TEMPLATE_DIR: "",
  GIT_LITERAL_PATHSPECS: "1",
  GIT_OPTIONAL_LOCKS: "0",
  GIT_TERMINAL_PROMPT: "0",
  GIT_NO_REPLACE_OBJECTS: "1",
  GIT_AUTHOR_NAME: "nightschool",
  GIT_AUTHOR_EMAIL: "nightschool@localhost",
  GIT_COMMITTER_NAME: "nightschool",
  GIT_COMMITTER_EMAIL: "nightschool@localhost",
  LC_ALL: "C",
};

/** A repository's own config cannot be switched off, only overruled. */
const OVERRULED = [
  "core.hooksPath=/dev/null",
  "core.excludesFile=/dev/null",
  "core.attributesFile=/dev/null",
  "core.fsmonitor=false",
  "core.splitIndex=false",
  "core.sparseCheckout=false",
  "core.autocrlf=false",
  "core.safecrlf=false",
  "core.quotePath=false",
  "commit.gpgSign=false",
  "tag.gpgSign=false",
  "log.showSignature=false",
  "i18n.commitEncoding=UTF-8",
  "i18n.logOutputEncoding=UTF-8",
  "color.ui=false",
  "color.diff=false",
  "color.grep=false",
  "color.status=false",
  "color.branch=false",
  "diff.noprefix=false",
  "diff.mnemonicPrefix=false",
  "diff.srcPrefix=a/",
  "diff.dstPrefix=b/",
  "diff.relative=false",
  "diff.suppressBlankEmpty=false",
  "diff.orderFile=/dev/null",
  "filter.lfs.required=false",
  "filter.lfs.process=",
  "filter.lfs.clean=",
  "filter.lfs.smudge=",
  "gc.auto=0",
  "maintenance.auto=false",
];

/** From SIGTERM to SIGKILL. */
const GRACE_MS = 5000;

const PRINTS_DIFFS = new Set(["diff", "log", "show"]);

let trustedFolders: readonly string[] = [];
const fetchEnvironments = new Map<string, Readonly<Record<string, string>>>();

/** git fetches what a partial clone lacks in the middle of any command, so each one in `dir` gets `env`. */
export function fetchWith(dir: string, env: Readonly<Record<string, string>>): void {
  fetchEnvironments.set(dir, env);
}

export function fetchesOnDemand(dir: string): boolean {
  return fetchEnvironments.has(dir);
}

/** Standard output as text, without its last line break. Throws `GitError` when git fails. */
export async function git(dir: string, args: readonly string[], options: GitOptions = {}): Promise<string> {
  return (await gitBytes(dir, args, options)).toString("utf8").replace(/\n$/, "");
}

/** Standard output, byte for byte. */
export async function gitBytes(
  dir: string,
  args: readonly string[],
  options: GitOptions = {},
): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of gitStream(dir, args, options)) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** Standard output as it arrives. Leaving the loop early ends git. */
export async function* gitStream(
  dir: string,
  args: readonly string[],
  options: GitOptions = {},
): AsyncGenerator<Buffer> {
  const trustedAtStart = trustedFolders;
  try {
    yield* spawnGit(dir, args, options);
  } catch (error) {
    if (!(error instanceof GitError && error.stderr.includes("safe.directory"))) throw error;
    trustedFolders = await readTrustedFolders();
    if (trustedFolders.join() === trustedAtStart.join()) throw error;
    yield* spawnGit(dir, args, options);
  }
}

async function* spawnGit(dir: string, args: readonly string[], options: GitOptions): AsyncGenerator<Buffer> {
  const [command = "", ...rest] = args;
  const ownDiff = PRINTS_DIFFS.has(command) ? ["--no-ext-diff", "--no-textconv"] : [];
  const settings = [...OVERRULED, ...trustedFolders, ...(options.config ?? [])].flatMap((setting) => [
    "-c",
    setting,
  ]);
  const env = {
    ...environmentWithout(/^GIT_(?!EXEC_PATH$)/),
    ...fetchEnvironments.get(dir),
    ...ENVIRONMENT,
    ...options.env,
  };
  // Not execa: loading it takes longer than all the git calls of a `check`.
  let child: ReturnType<typeof spawn>;
  try {
    // In its own session, git is out of reach of the terminal's Ctrl-C.
    child = spawn("git", [...settings, command, ...ownDiff, ...rest], { cwd: dir, env, detached: true });
  } catch (error) {
    throw new GitError(args, null, messageOf(error));
  }
  const stderr: Buffer[] = [];
  let failure: NodeJS.ErrnoException | undefined;
  const closed = new Promise((resolve) => child.on("close", resolve));
  child.on("error", (error) => {
    failure = error;
  });
  child.stderr?.on("data", (chunk) => stderr.push(chunk));
  // git may end before it has read its input, and then its exit code says why.
  child.stdin?.on("error", () => {}).end(options.input);
  const stop = (): void => {
    if (child.pid === undefined) return;
    child.kill();
    setTimeout(() => child.kill("SIGKILL"), GRACE_MS).unref();
  };
  const timer = options.timeoutMs === undefined ? undefined : setTimeout(stop, options.timeoutMs);
  let readToEnd = false;
  try {
    if (child.pid !== undefined && child.stdout) yield* child.stdout;
    readToEnd = true;
  } finally {
    if (!readToEnd) stop();
    await closed;
    clearTimeout(timer);
  }
  if (child.exitCode === 0) return;
  if (failure?.code === "ENOENT" && existsSync(dir)) {
    throw new UsageError("git was not found. Install git 2.32 or later, and put it on PATH.");
  }
  if (failure) throw new GitError(args, null, `${failure.message} in ${dir}`);
  const ending = child.killed ? "it timed out" : `it ended with ${child.signalCode ?? child.exitCode}`;
  throw new GitError(args, child.exitCode, Buffer.concat(stderr).toString().trim() || ending);
}

/** Which repositories of other owners the user trusts. */
async function readTrustedFolders(): Promise<string[]> {
  const { values } = await (await gitAsUser()).getConfig("safe.directory");
  return values.map((folder) => `safe.directory=${folder}`);
}
