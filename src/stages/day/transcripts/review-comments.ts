// Comments on pull requests, through the user's own `gh`. Each pull request counts as one conversation.
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { z } from "zod";
import { parseJson } from "../../../support/parse-json.js";
import { clip, oneLine } from "../../../support/text.js";
import type { Transcript } from "./transcript.js";

const MOST_PAGES = 5;
const MOST_WAITS = 3;
const LONGEST_WAIT_MS = 5 * 60_000;
const CALL_TIMEOUT_MS = 60_000;

/** Anyone can comment on a public repository, so only its own people are heard. */
const commentSchema = z.object({
  body: z.string(),
  path: z.string(),
  pull_request_url: z.string(),
  created_at: z.iso.datetime().transform(Date.parse),
  author_association: z.enum(["OWNER", "MEMBER", "COLLABORATOR"]),
  user: z.object({ type: z.literal("User") }),
});

export interface Reviewed {
  /** By the pull request's address. */
  readonly transcripts: ReadonlyMap<string, Transcript>;
  /** Why some or all could not be had. */
  readonly fault: string | null;
}

export async function fetchReviewComments(
  root: string,
  redact: (text: string) => string,
  signal: AbortSignal,
): Promise<Reviewed> {
  const { rows, fault } = await fetchPages(root, signal);
  const transcripts = new Map<string, Transcript>();
  for (const comment of rows.flatMap((row) => commentSchema.safeParse(row).data ?? []).reverse()) {
    const earlier = transcripts.get(comment.pull_request_url);
    const said = clip(redact(`On ${comment.path}: ${comment.body}`), 4000);
    transcripts.set(comment.pull_request_url, {
      ...{ interruptions: 0, tests: null, calls: "", skippedLines: 0 },
      turns: [...(earlier?.turns ?? []), { said, reply: "" }],
      startedAt: earlier?.startedAt ?? comment.created_at,
      endedAt: comment.created_at,
    });
  }
  return { transcripts, fault };
}

/** Newest first. */
async function fetchPages(
  root: string,
  signal: AbortSignal,
): Promise<{ rows: unknown[]; fault: string | null }> {
  const rows: unknown[] = [];
  for (let page = 1, waits = 0; page <= MOST_PAGES && !signal.aborted; ) {
    const path = `repos/{owner}/{repo}/pulls/comments?sort=created&direction=desc&per_page=100&page=${page}`;
    const { stdout, stderr, code, failed } = await execa("gh", ["api", "--include", path], {
      ...{ cwd: root, stdin: "ignore", reject: false, timeout: CALL_TIMEOUT_MS, cancelSignal: signal },
    });
    if (code === "ENOENT") return { rows, fault: "GitHub's CLI, gh, is not installed." };
    const [head = "", ...body] = stdout.split(/\r?\n\r?\n/);
    const header = (name: string): string | undefined =>
      new RegExp(`^${name}: (.*?)\r?$`, "im").exec(head)?.[1];
    const wait = failed && /^HTTP\S* (403|429)/.test(head) ? waitOf(header) : null;
    if (wait !== null) {
      if (wait > LONGEST_WAIT_MS || ++waits > MOST_WAITS)
        return { rows, fault: `GitHub's rate limit lasts for ${Math.ceil(wait / 60_000)} more minutes.` };
      await sleep(wait, undefined, { signal }).catch(() => {});
      continue;
    }
    const comments = z.array(z.unknown()).safeParse(parseJson(body.join("\n"))).data;
    if (failed || !comments) return { rows, fault: `gh said: ${oneLine(stderr || stdout)}` };
    rows.push(...comments);
    if (!header("link")?.includes('rel="next"')) break;
    page++;
  }
  return { rows, fault: null };
}

/** Null if the refusal is no rate limit. */
function waitOf(header: (name: string) => string | undefined): number | null {
  const seconds = Number(header("retry-after"));
  if (seconds >= 0) return seconds * 1000;
  if (header("x-ratelimit-remaining") !== "0") return null;
  return Math.max(0, Number(header("x-ratelimit-reset")) * 1000 - Date.now()) + 1000 || 60_000;
}
