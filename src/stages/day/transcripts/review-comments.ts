// Comments on pull requests. Each pull request counts as one conversation.
import { z } from "zod";
import { fingerprint } from "../../../support/hash.js";
import { clip, count } from "../../../support/text.js";
import type { GitHub } from "./github.js";
import type { Transcript } from "./transcript.js";

const MOST_PAGES = 5;
const MOST_LOOKUPS = 50;
const OWN_PEOPLE = ["OWNER", "MEMBER", "COLLABORATOR"];

const commentSchema = z.object({
  body: z.string(),
  path: z.string(),
  pull_request_url: z.string(),
  created_at: z.iso.datetime().transform(Date.parse),
  author_association: z.string(),
  // Null for a deleted account. The name goes into a path.
  user: z
    .object({
      type: z.string(),
      login: z
        .string()
        .regex(/^[\w-]{1,100}$/)
        .catch(""),
    })
    .nullable(),
});
type Comment = z.infer<typeof commentSchema>;

const mayWrite = z.object({ permission: z.enum(["admin", "maintain", "write"]) });

export interface Reviewed {
  /** By the pull request's address. */
  readonly transcripts: ReadonlyMap<string, Transcript>;
  /** Why some or all could not be had. */
  readonly faults: readonly string[];
  /** How many were by people who are not known to belong to the repository. */
  readonly fromOutsiders: number;
}

export async function fetchReviewComments(
  github: GitHub,
  redact: (text: string) => string,
): Promise<Reviewed> {
  const faults: string[] = [];
  const rows = await fetchPages(github, faults);
  const parsed = rows.flatMap((row) => commentSchema.safeParse(row).data ?? []);
  if (parsed.length < rows.length)
    faults.push(`${count(rows.length - parsed.length, "comment")} had an unknown form.`);
  const comments = parsed.filter(({ user }) => user?.type === "User");
  const heard = await byOwnPeople(github, comments, faults);

  const transcripts = new Map<string, Transcript>();
  for (const { pull_request_url: address, path, body, created_at: at } of heard.toReversed()) {
    const earlier = transcripts.get(address);
    const said = clip(redact(`On ${path}: ${body}`), 4000);
    transcripts.set(address, {
      ...{ isFork: false, interruptions: 0, tests: null, calls: "", skippedLines: 0 },
      turns: [...(earlier?.turns ?? []), { key: fingerprint([address, at, said]), said, reply: "" }],
      startedAt: earlier?.startedAt ?? at,
      endedAt: at,
    });
  }
  return { transcripts, faults, fromOutsiders: comments.length - heard.length };
}

/** Newest first. */
async function fetchPages(github: GitHub, faults: string[]): Promise<unknown[]> {
  let rows: unknown[] = [];
  for (let page = 1; page <= MOST_PAGES; page++) {
    const reply = await github.get(`pulls/comments?sort=created&direction=desc&per_page=100&page=${page}`);
    if (reply.fault !== null || !Array.isArray(reply.body)) {
      faults.push(reply.fault ?? "gh gave no list of comments.");
      break;
    }
    rows = rows.concat(reply.body);
    if (!reply.hasMore) break;
  }
  return rows;
}

/**
 * Anyone can comment on a public repository, so only its own people are heard. To some tokens a private member
 * looks like an outsider, so GitHub is asked whether each of those may write.
 */
async function byOwnPeople(
  github: GitHub,
  comments: readonly Comment[],
  faults: string[],
): Promise<Comment[]> {
  const isOwn = ({ author_association }: Comment): boolean => OWN_PEOPLE.includes(author_association);
  const doubtful = new Map<string, number>();
  for (const { user } of comments.filter((comment) => !isOwn(comment)))
    if (user?.login) doubtful.set(user.login, (doubtful.get(user.login) ?? 0) + 1);
  const writers = new Set<string>();
  for (const [login] of [...doubtful].sort((a, b) => b[1] - a[1]).slice(0, MOST_LOOKUPS)) {
    const reply = await github.get(`collaborators/${login}/permission`);
    if (reply.fault === null) {
      if (mayWrite.safeParse(reply.body).success) writers.add(login);
    } else if (reply.status !== 404) {
      faults.push(`Private members could not be told from outsiders. ${reply.fault}`);
      break;
    }
  }
  return comments.filter((comment) => isOwn(comment) || writers.has(comment.user?.login ?? ""));
}
