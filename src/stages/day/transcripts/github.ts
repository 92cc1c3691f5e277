// GitHub's API, through the user's own `gh`.
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { parseJson } from "../../../support/parse-json.js";
import { oneLine } from "../../../support/text.js";

const MOST_WAITS = 3;
const LONGEST_WAIT_MS = 5 * 60_000;
/** What GitHub asks for where it names no time. */
const USUAL_WAIT_MS = 60_000;
const CALL_TIMEOUT_MS = 60_000;

export type Reply =
  | { readonly body: unknown; readonly hasMore: boolean; readonly fault: null }
  | { readonly fault: string; readonly status?: number };

export class GitHub {
  private waits = 0;

  constructor(
    private readonly root: string,
    private readonly signal: AbortSignal,
    private readonly pause = (ms: number): Promise<void> => sleep(ms, undefined, { signal }).catch(() => {}),
  ) {}

  /** `path` starts at the repository. It waits for a short rate limit. */
  async get(path: string): Promise<Reply> {
    if (this.signal.aborted) return { fault: "The run was stopped." };
    const { stdout, stderr, code, failed } = await execa(
      "gh",
      ["api", "--include", `repos/{owner}/{repo}/${path}`],
      {
        ...{
          cwd: this.root,
          stdin: "ignore",
          reject: false,
          timeout: CALL_TIMEOUT_MS,
          cancelSignal: this.signal,
        },
      },
    );
    if (code === "ENOENT") return { fault: "GitHub's CLI, gh, is not installed." };
    const [head = "", ...rest] = stdout.split(/\r?\n\r?\n/);
    const body = rest.join("\n");
    const header = (name: string): string | undefined => new RegExp(`^${name}: (.*)`, "im").exec(head)?.[1];
    if (!failed)
      return { body: parseJson(body), hasMore: /rel="next"/.test(header("link") ?? ""), fault: null };

    const status = Number(/^HTTP\S* (\d+)/.exec(head)?.[1]);
    const wait =
      status === 403 || status === 429
        ? waitOf(header, status === 429 || /rate limit|abuse/i.test(body + stderr))
        : null;
    if (wait === null) return { fault: `gh said: ${oneLine(stderr || stdout)}`, status };
    if (wait > LONGEST_WAIT_MS || ++this.waits > MOST_WAITS)
      return { fault: `GitHub's rate limit lasts for ${Math.ceil(wait / 60_000)} more minutes.` };
    await this.pause(wait);
    return this.get(path);
  }
}

/** Null if the refusal is no rate limit. A secondary limit may come with no header. */
function waitOf(header: (name: string) => string | undefined, isCalledLimit: boolean): number | null {
  const seconds = Number(header("retry-after"));
  if (seconds >= 0) return seconds * 1000;
  if (header("x-ratelimit-remaining") !== "0") return isCalledLimit ? USUAL_WAIT_MS : null;
  return Math.max(0, Number(header("x-ratelimit-reset")) * 1000 - Date.now()) + 1000 || USUAL_WAIT_MS;
}
