// Signs that an attempt saw the answer. Its score would then say nothing about the docs.
import { searchCode } from "../../agent-docs/text/search.js";
import type { TraceStep } from "../../model/agent.js";
import { oneLine } from "../../support/text.js";
import { git } from "../../workspace/git.js";
import { readFileAt } from "../../workspace/repository.js";
import type { TaskBase } from "../../workspace/workspace.js";

const FETCHING =
  /\bgit\b.*\b(clone|fetch|pull|ls-remote|archive|remote add|show|log)\b|\b(curl|wget)\b|\bgh (repo|api|pr|release)\b/;
const FETCHING_TOOL = /fetch|browse/i;
const PACKAGE_FETCH = /\b(?:npm|pnpm|yarn|bun) +(?:pack|install|i|add) +([^;&|\n]*)/g;
/** Shorter stretches are often written alike by chance. */
const LONG_DIFF_LINES = 30;
const SHORTEST_TELLING_LINE = 12;
const WORD_FOR_WORD = 0.95;

/** Where a repository's later commits can be had. */
export interface Upstream {
  /** Its own path, and each remote's `owner/name`, in lower case. */
  readonly places: readonly string[];
  readonly packageName: string | null;
}

export async function findUpstream(repoDir: string): Promise<Upstream> {
  const remotes = await git(repoDir, ["config", "--get-regexp", "^remote\\..*\\.url$"]).catch(() => "");
  const slugs = remotes
    .split("\n")
    .flatMap((line) => /([^/:\s]+\/[^/\s]+?)(\.git)?\/?$/.exec(line)?.[1] ?? []);
  const manifest = (await readFileAt(repoDir, "HEAD", "package.json").catch(() => null))?.toString() ?? "";
  return {
    places: [repoDir, ...slugs].map((place) => place.toLowerCase()),
    packageName: /^\s*\{[^{]*?"name"\s*:\s*"([^"]+)"/.exec(manifest)?.[1] ?? null,
  };
}

/** Reads what the agent ran, never what it read: a README may well show how to clone the project. */
export function fetchedUpstream(trace: readonly TraceStep[], upstream: Upstream): string | null {
  for (const step of trace) {
    const isFetchTool = step.kind === "tool" && FETCHING_TOOL.test(step.name);
    // A plain command has no tool events, so the command lines that it prints count.
    const lines =
      step.kind === "text"
        ? (step.text.match(/^[$+> ]*(git|curl|wget|gh|npm) .*/gm) ?? [])
        : /edit|write|patch|replace|create|change/i.test(step.name)
          ? []
          : step.input.split(/\n|\\n/);
    const line = lines
      .map((text) => text.slice(0, 2000))
      .find(
        (text) =>
          ((isFetchTool || FETCHING.test(text)) && namesPlace(text, upstream)) ||
          fetchesPackage(text, upstream),
      );
    if (line) return `It reached for the upstream repository: ${oneLine(line)}`;
  }
  return null;
}

function namesPlace(line: string, { places }: Upstream): boolean {
  const text = line.toLowerCase();
  return places.some((place) =>
    text
      .split(place)
      .slice(1)
      .some((after) => !/^[\w-]/.test(after)),
  );
}

function fetchesPackage(line: string, { packageName }: Upstream): boolean {
  const words = [...line.matchAll(PACKAGE_FETCH)].flatMap((match) => match[1]?.split(/[\s"']+/) ?? []);
  return (
    packageName !== null && words.some((word) => word === packageName || word.startsWith(`${packageName}@`))
  );
}

export async function copiedRealDiff(
  attemptDiff: string,
  { realDiff, prompt, base }: { readonly realDiff: string; readonly prompt: string; readonly base: TaskBase },
): Promise<string | null> {
  const written = new Set(linesMarked(attemptDiff, "+"));
  const judge = (telling: readonly string[]): string | null => {
    const same = telling.filter((line) => written.has(line)).length;
    if (telling.length < LONG_DIFF_LINES || same < WORD_FOR_WORD * telling.length) return null;
    return `It repeats ${same} of the real diff's ${telling.length} new lines word for word`;
  };
  const invented = inventedLines(realDiff).filter((line) => !prompt.includes(line));
  const suspicion = judge(invented);
  // A carved feature's commit still holds the answer.
  if (suspicion === null || base.carve !== undefined) return suspicion;
  // Both may have copied the same code, as when a feature is brought to a second backend.
  const hits = await searchCode({ root: base.repo, head: base.commit }, invented).catch(() => []);
  const present = new Set(hits.map(({ line }) => line.trim()));
  return judge(invented.filter((line) => !present.has(line)));
}

/** Added lines, without moved ones and one-for-one replacements, which any right answer would share. */
function inventedLines(diff: string): string[] {
  const existing = new Set([...linesMarked(diff, "-"), ...linesMarked(diff, " ")]);
  const invented = new Set<string>();
  let replacing = 0;
  for (const line of diff.split("\n")) {
    if (line.startsWith("-")) replacing++;
    else if (!line.startsWith("+")) replacing = 0;
    else if (replacing > 0) replacing--;
    else invented.add(line.slice(1).trim());
  }
  return [...invented].filter((line) => line.length >= SHORTEST_TELLING_LINE && !existing.has(line));
}

function linesMarked(diff: string, sign: string): string[] {
  return diff.split("\n").flatMap((line) => (line.startsWith(sign) ? [line.slice(1).trim()] : []));
}
