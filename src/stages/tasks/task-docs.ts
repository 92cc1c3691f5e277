import { posix } from "node:path";
import { linesOf } from "../../agent-docs/editing/change.js";
import { type Future, withoutFuture } from "../../agent-docs/editing/future.js";
import { areaOf, kindOfDoc } from "../../agent-docs/files/doc-kinds.js";
import { decode } from "../../agent-docs/files/encoding.js";
import { holdsLessons, listPages, servesAsEntry } from "../../agent-docs/files/pages.js";
import { isEntryFile, isProse, sameName } from "../../agent-docs/files/paths.js";
import { codeWordsIn } from "../../agent-docs/text/lesson.js";
import { searchCode } from "../../agent-docs/text/search.js";
import { readSolution, shapeOf } from "../../agent-docs/text/solution.js";
import type { TaskEnvironment } from "../../machinery/jobs/executor.js";
import { parentsOf } from "../../support/bytes.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { git, gitBytes } from "../../workspace/git.js";
import { listFilesAt, readFileAt } from "../../workspace/repository.js";
import type { Draft } from "./source.js";

type Work = Pick<Draft, "base" | "realDiff" | "files" | "solution" | "followUps" | "censorDocs">;

const MOST_OWN_PAGES = 100;

/** The stage, with each job's docs fitted to the task. */
export function withTaskDocs(environment: TaskEnvironment, draft: Work): TaskEnvironment {
  const docs = new TaskDocs(draft);
  return {
    ...environment,
    attempt: async (job, control) =>
      environment.attempt({ ...job, docs: await docs.forAttempt(job.docs) }, control),
    review: async (job, control) => environment.review({ ...job, docs: await docs.alone(job.docs) }, control),
  };
}

/** Fits today's docs to one task's commit. What git is asked is asked once. */
export class TaskDocs {
  private readonly answers = new Map<string, Promise<string[]>>();

  constructor(private readonly work: Work) {}

  /** With none of the docs that agents would load from the commit itself beside them. */
  async alone(docs: DocSet): Promise<DocSet> {
    const ours = Object.keys(docs).flatMap((path) => [...parentsOf(path), path]);
    const stale = (await this.baseFiles()).filter(
      (path) =>
        (isEntryFile(path) || kindOfDoc(path) !== null) && !ours.some((other) => sameName(other, path)),
    );
    return { ...Object.fromEntries(stale.map((path) => [path, { kind: "absent" }])), ...docs };
  }

  /** Also without what tells the answer. */
  async forAttempt(today: DocSet): Promise<DocSet> {
    const { realDiff, censorDocs } = this.work;
    const cut = realDiff === null ? today : withoutFuture(today, await this.futureIn(today, realDiff));
    return this.alone(censorDocs?.(cut) ?? cut);
  }

  private async futureIn(docs: DocSet, realDiff: string): Promise<Future> {
    const { base, files } = this.work;
    const old = new Set(await this.baseFiles());
    const folders = new Set([...old].flatMap(parentsOf));
    const changed = await this.changedPages();
    const pages = listPages(docs);
    // A carve starts from today's commit, so its docs and files are no older than the answer.
    const before = base.carve
      ? []
      : [...new Set([...changed, ...pages.map(({ path }) => path)])].filter((path) => old.has(path));
    const oldLines = new Set<string>();
    for (const path of before) for (const line of await this.linesAt(base.commit, path)) oldLines.add(line);
    const ownLines: string[] = [];
    for (const [from, to] of this.answerSteps()) {
      for (const path of await this.pagesChanged(from, to))
        for (const line of await this.linesAt(to, path)) ownLines.push(line);
    }

    const isUnborn = (path: string): boolean => {
      if (old.has(path) || servesAsEntry(docs, path)) return false;
      const area = kindOfDoc(path) === null ? "" : areaOf(path);
      return (area !== "" && !folders.has(area)) || (changed.includes(path) && !holdsLessons(docs, path));
    };
    const text = pages
      .flatMap((page) => [...linesOf(page.text)])
      .filter((line) => !oldLines.has(line))
      .join("\n");
    const oldNames = new Set([...old].map((path) => posix.basename(path)));
    const newFiles = files.filter((path) => !old.has(path));
    const { lines } = readSolution(realDiff);
    return {
      oldLines,
      ownLines: ownLines.filter((line) => !oldLines.has(line) && /[\p{L}\p{N}]/u.test(line)),
      names: [
        ...newFiles.filter((path) => /[./]/.test(path)),
        ...newFiles
          .map((path) => posix.basename(path))
          .filter((name) => name.includes(".") && !oldNames.has(name)),
        ...newFiles.flatMap(parentsOf).filter((folder) => folder.includes("/") && !folders.has(folder)),
        ...(await this.newSymbols(text, realDiff)),
      ],
      code: await this.newCode(text, lines),
      pages: new Set(Object.keys(docs).filter(isUnborn)),
    };
  }

  /** The names of code in `text` that the real diff brings into the repository. */
  private newSymbols(text: string, realDiff: string): Promise<string[]> {
    const wordsAfter = (sign: RegExp): Set<string> =>
      new Set(
        realDiff
          .split("\n")
          .flatMap((line) =>
            sign.test(line)
              ? (line.slice(1).match(/[\w$]+(-\w+)*/g) ?? []).flatMap((word) => [word, ...word.split("-")])
              : [],
          ),
      );
    const [added, present] = [wordsAfter(/^\+(?!\+\+ )/), wordsAfter(/^( |-(?!-- ))/)];
    return this.absentFromBase(
      codeWordsIn(text).filter((word) => added.has(word) && !present.has(word)),
      ["-w"],
    );
  }

  private async newCode(text: string, lines: readonly { text: string; shape: string }[]): Promise<string[]> {
    const shape = shapeOf(text);
    const quoted = lines.filter((line) => shape.includes(line.shape)).map((line) => line.text);
    return (await this.absentFromBase(quoted, [])).map(shapeOf);
  }

  private absentFromBase(strings: readonly string[], flags: readonly string[]): Promise<string[]> {
    const { base, files } = this.work;
    return this.once(JSON.stringify([flags, strings]), async () => {
      const hits = await searchCode({ root: base.repo, head: base.commit }, strings, ["-o", ...flags]);
      const found = new Set(
        hits.filter(({ path }) => !(base.carve && files.includes(path))).map(({ line }) => line),
      );
      return strings.filter((one) => !found.has(one));
    });
  }

  private baseFiles(): Promise<string[]> {
    return this.once("files", () => listFilesAt(this.work.base.repo, this.work.base.commit));
  }

  /** The task's own commit and its follow-ups, each after the commit before it. */
  private answerSteps(): (readonly [from: string, to: string])[] {
    const { base, solution, followUps = [] } = this.work;
    if (solution === null || base.carve) return [];
    return [[base.commit, solution.sha], ...followUps.map(({ sha }) => [`${sha}^`, sha] as const)];
  }

  /** The pages, for agents or for people, that the answer changed. */
  private async changedPages(): Promise<string[]> {
    const steps = await Promise.all(this.answerSteps().map(([from, to]) => this.pagesChanged(from, to)));
    return [...new Set(steps.flat())];
  }

  private pagesChanged(from: string, to: string): Promise<string[]> {
    return this.once(`changed by ${to}`, async () => {
      const args = ["diff-tree", "-r", "-z", "--name-only", "--no-renames", from, to];
      const paths = (await git(this.work.base.repo, args)).split("\0");
      return paths.filter((path) => isProse(path) || kindOfDoc(path) !== null).slice(0, MOST_OWN_PAGES);
    });
  }

  private linesAt(commit: string, path: string): Promise<string[]> {
    const { repo } = this.work.base;
    return this.once(`${commit}:${path}`, async () => {
      const filtered = gitBytes(repo, ["cat-file", "--filters", `${commit}:${path}`]);
      const bytes = await filtered.catch(() => readFileAt(repo, commit, path));
      return bytes === null ? [] : [...linesOf(decode(bytes).text)];
    });
  }

  private once(key: string, ask: () => Promise<string[]>): Promise<string[]> {
    const answer = this.answers.get(key) ?? ask();
    this.answers.set(key, answer);
    return answer;
  }
}
