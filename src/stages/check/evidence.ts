// A model's word is no proof: its quotes are looked up, and its commands are run again.
import { posix } from "node:path";
import { z } from "zod";
import { decode, withLf } from "../../agent-docs/files/encoding.js";
import type { Finding } from "../../model/finding.js";
import { clip, oneLine } from "../../support/text.js";
import { type Repository, readFileAt } from "../../workspace/repository.js";
import type { Section } from "./sections.js";

const OUTPUT_CHARS = 1200;

const quoted = z.object({ file: z.string(), line: z.int(), quote: z.string() });
export const claimSchema = quoted.extend({
  message: z.string(),
  replacement: z.string().nullish(),
  code: quoted.nullish(),
  run: z.object({ command: z.string(), shows: z.string() }).nullish(),
});

/** What a model says is false. */
export type Claim = z.infer<typeof claimSchema>;

/** Gives a command's output. */
export type Run = (command: string) => Promise<string>;

/** Null if the doc does not say it, or if none of the evidence holds. */
export async function confirm(
  claim: Claim,
  { file, first, lines }: Section,
  repo: Repository,
  run: Run,
): Promise<Finding | null> {
  const name = claim.quote.trim();
  const at = nearest(lines, name, claim.line - first);
  if (at === undefined) return null;
  const evidence = [...(await codeShown(claim, repo)), ...(await outputShown(claim, run))].join("\n");
  if (evidence === "") return null;
  const suggestion = claim.replacement?.trim();
  return {
    file,
    line: first + at,
    kind: "claim",
    name,
    message: `"${oneLine(name)}": ${oneLine(claim.message, 600)}`,
    ...(suggestion && suggestion !== name && { suggestion }),
    evidence,
  };
}

/** Models miscount lines. */
function nearest(lines: readonly string[], quote: string, guess: number): number | undefined {
  const places = lines.flatMap((line, at) => (quote !== "" && line.includes(quote) ? [at] : []));
  return places.sort((a, b) => Math.abs(a - guess) - Math.abs(b - guess))[0];
}

async function codeShown({ code, file }: Claim, repo: Repository): Promise<string[]> {
  const path = posix.normalize(code?.file ?? file);
  const bytes =
    code && path !== file && !path.startsWith("/") ? await readFileAt(repo.root, repo.head, path) : null;
  if (!code || bytes === null) return [];
  const lines = withLf(decode(bytes).text).split("\n");
  const at = nearest(lines, code.quote.trim().split("\n", 1)[0] ?? "", code.line - 1);
  return at === undefined ? [] : [oneLine(`${path}:${at + 1}: ${lines[at]}`, 400)];
}

async function outputShown({ run: given }: Claim, run: Run): Promise<string[]> {
  const flat = (text: string): string => oneLine(text, Number.POSITIVE_INFINITY);
  if (!given || flat(given.shows) === "" || given.command.includes("\0")) return [];
  const output = await run(given.command);
  return flat(output).includes(flat(given.shows))
    ? [`$ ${given.command}`, clip(output.trimEnd(), OUTPUT_CHARS)]
    : [];
}
