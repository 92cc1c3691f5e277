// The cases are found with plain git and string search, and with none of the checker's rules.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, posix } from "node:path";
import { execa } from "execa";
import { checkDocs } from "../../../src/agent-docs/check/check.js";
import { History } from "../../../src/agent-docs/check/history.js";
import { commitSnapshot } from "../../../src/agent-docs/check/snapshot.js";
import { kindOfDoc } from "../../../src/agent-docs/files/doc-kinds.js";
import { parentsOf, rawLines } from "../../../src/support/bytes.js";
import { seededRandom, shuffled } from "../../../src/support/random.js";
import { oneLine } from "../../../src/support/text.js";
import { git } from "../../../src/workspace/git.js";
import { listFilesAt, openRepository, readFileAt } from "../../../src/workspace/repository.js";

const COMMITS = 800;
const COMMITS_PER_CLONE = 4;
const CASES_PER_COMMIT = 3;
/** A doc is checked this many commits after the change, or as late as it was still wrong. */
const DELAYS = [100, 10, 0];
const SOURCE = "ts tsx js jsx mjs py go rs rb swift kt java php cs".split(" ").map((end) => `*.${end}`);
const DEFINITION =
  /^-(?:\s*(?:[a-z()]+ ){0,3}(?:function|def|class|fn|func|struct|enum|interface|trait|module)|(?:export |pub )?(?:const|type)) (?:\([^)]*\) )?(\w*(?:[a-z][A-Z]|[a-zA-Z]_[a-zA-Z])\w*)|^-\s*"([\w:-]+)": "|^-([\w-]+):(?!=)/;

/** A line of a doc that a commit left as it was, while it took away what the line names. */
interface Case {
  readonly kind: "path" | "symbol" | "script";
  readonly name: string;
  readonly file: string;
  readonly line: string;
}

const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

function patternOf({ kind, name }: Pick<Case, "kind" | "name">): RegExp {
  if (kind === "script")
    return new RegExp(`\\b(npm run|pnpm( run)?|yarn|bun run|make|just) ${escaped(name)}(?![\\w:-])`);
  return new RegExp(
    kind === "path" ? `(?<![\\w./-])(\\./)?${escaped(name)}(?![\\w-]|[./]\\w)` : `\\b${name}\\b`,
  );
}

async function removedNames(root: string): Promise<Map<string, Pick<Case, "kind" | "name">[]>> {
  const byCommit = new Map<string, Pick<Case, "kind" | "name">[]>();
  const [first = "HEAD"] = (await git(root, ["rev-list", "--first-parent", `-${COMMITS + 1}`, "HEAD"]))
    .split("\n")
    .slice(-1);
  const args = [
    "log",
    "--first-parent",
    "-m",
    "-p",
    "-U0",
    "--diff-filter=MD",
    "--no-renames",
    "--format=commit %H",
    `${first}..HEAD`,
    "--",
    ...SOURCE,
    "package.json",
    "Makefile",
    "justfile",
  ];
  let [names, isSource] = [[] as Pick<Case, "kind" | "name">[], true];
  // git stops at a file that the clone lacks. The commits up to there still count.
  const { stdout } = execa("git", args, { cwd: root, buffer: false, reject: false, stderr: "ignore" });
  for await (const lines of rawLines(stdout)) {
    for (const line of lines) {
      if (line.startsWith("commit ")) {
        names = [];
        byCommit.set(line.slice(7), names);
      } else if (line.startsWith("diff ")) isSource = !/(json|file)$/.test(line);
      const [, symbol, script, target] = line[0] === "-" ? (DEFINITION.exec(line.slice(0, 200)) ?? []) : [];
      const name = isSource ? symbol : (script ?? target);
      if (name !== undefined) names.push({ kind: isSource ? "symbol" : "script", name });
    }
  }
  return byCommit;
}

async function lacks(root: string, commit: string, { kind, name }: Case): Promise<boolean> {
  if (kind === "path")
    return !(await listFilesAt(root, commit)).some(
      // A file in the place of one of its folders is a symlink.
      (path) => `/${path}/`.includes(`/${name}/`) || name.startsWith(`${path}/`),
    );
  const what = kind === "symbol" ? ["-wF", "-e", name] : ["-E", "-e", `"${name}":|^@?${name}( .*)?:`];
  const where =
    kind === "symbol"
      ? [".", ":!*.md", ":!*.mdc", ":!*.mdx"]
      : ["*package.json", "*Makefile", "*.mk", "*justfile"];
  const found = git(root, ["grep", "-qI", ...what, commit, "--", ...where], {
    env: { GIT_LITERAL_PATHSPECS: "0" },
  });
  return found.then(
    () => false,
    () => true,
  );
}

/** Each commit that left a doc behind, with the commits after it, in a seeded order. */
async function* staleCommits(root: string): AsyncGenerator<{ later: string[]; cases: Case[] }> {
  const code = await commitSnapshot(root, "HEAD");
  const [history, removed] = [await History.of(code), await removedNames(root)];
  const isDoc = (path: string): boolean =>
    /^(entry|nested|rule|skill)$/.test(kindOfDoc(path) ?? "") && !path.startsWith("vendor/");
  const docs = new Map(
    [...code.files].filter(([path]) => isDoc(path)).map(([path, { blob }]) => [path, blob]),
  );
  const texts = async (): Promise<(readonly [string, string])[]> =>
    Promise.all([...docs].map(async ([path, blob]) => [path, String(await history.read(blob))] as const));
  const steps = history.steps.slice(1, COMMITS + 1);
  const candidates: { at: number; cases: Case[] }[] = [];
  let before = await texts();
  for (const [at, { commit, changes }] of steps.entries()) {
    const after = before;
    const changed = changes.filter(({ path }) => isDoc(path));
    for (const change of changed) docs.set(change.path, change.before);
    if (changed.length > 0) before = await texts();
    const paths = changes
      .filter((change) => change.after === null)
      .flatMap(({ path }) =>
        [path, posix.basename(path), ...parentsOf(path)].filter((name) => /\w[./]\w/.test(name)),
      );
    const names = [
      ...[...new Set(paths)].map((name) => ({ kind: "path" as const, name })),
      ...(removed.get(commit ?? "") ?? []),
    ];
    const old = new Map(before);
    const cases = [...new Map(names.map((one) => [one.name, one])).values()].flatMap((one) =>
      after
        .filter(([, text]) => text.includes(one.name))
        .flatMap(([file, text]) =>
          text
            .split("\n")
            .filter(
              (line) => line.includes(one.name) && patternOf(one).test(line) && old.get(file)?.includes(line),
            )
            .map((line) => ({ ...one, file, line })),
        )
        .slice(0, 1),
    );
    if (cases.length > 0) candidates.push({ at, cases });
  }
  for (const { at, cases } of shuffled(candidates, seededRandom(basename(root)))) {
    const later = DELAYS.map((delay) => steps[Math.max(0, at - delay)]?.commit ?? "");
    const stale: Case[] = [];
    for (const one of cases)
      if (stale.length < CASES_PER_COMMIT && (await lacks(root, later.at(-1) ?? "", one))) stale.push(one);
    if (stale.length > 0) yield { later, cases: stale };
  }
}

async function lastWrongAt(
  root: string,
  commits: readonly string[],
  cases: readonly Case[],
): Promise<string> {
  for (const commit of commits.slice(0, -1)) {
    let isWrong = true;
    for (const one of cases)
      isWrong &&=
        String(await readFileAt(root, commit, one.file))
          .split("\n")
          .includes(one.line) && (await lacks(root, commit, one));
    if (isWrong) return commit;
  }
  return commits.at(-1) ?? "";
}

/** Such a path was only taken out of git, and is still there for whoever builds. */
async function isIgnored(dir: string, path: string): Promise<boolean> {
  const args = ["check-ignore", "--no-index", path, `${path}/`];
  return (await execa("git", args, { cwd: dir, reject: false })).exitCode === 0;
}

export async function replay(clones: readonly string[], linter?: string): Promise<void> {
  const total = { cases: 0, found: 0, linted: 0 };
  for (const clone of clones) {
    const dir = mkdtempSync(join(tmpdir(), "replay-"));
    try {
      await git(dir, ["clone", "-q", "--shared", "--no-checkout", clone, "."]);
      let commits = 0;
      for await (const { later, cases } of staleCommits(clone)) {
        const commit = await lastWrongAt(clone, later, cases);
        // A clone may lack its largest files.
        await git(dir, ["checkout", "-qf", commit]).catch(() => {});
        const repo = await openRepository(dir);
        if (repo.head !== commit) continue;
        const { findings, pages } = await checkDocs(repo);
        const linted =
          linter === undefined ? "" : (await execa(linter, { shell: true, cwd: dir, reject: false })).stdout;
        for (const { kind, name, file, line } of cases) {
          if (kind === "path" && (await isIgnored(dir, name))) continue;
          const lines = pages.find(({ path }) => path === file)?.text.split("\n") ?? [];
          const isFound = findings.some(
            (one) =>
              one.file === file &&
              lines[one.line - 1] === line.replace(/\r$/, "") &&
              (one.name.includes(name) || name.includes(one.name.replace(/\/$/, ""))),
          );
          total.cases++;
          total.found += Number(isFound);
          total.linted += Number(linted.includes(name));
          const miss = `MISSED at ${commit.slice(0, 8)} in ${file}: ${oneLine(line.slice(Math.max(0, line.indexOf(name) - 70)), 170)}`;
          console.log(`${basename(clone)} ${kind} ${name}: ${isFound ? "found" : miss}`);
        }
        if (++commits === COMMITS_PER_CLONE) break;
      }
    } finally {
      rmSync(dir, { recursive: true, force: true });
    }
  }
  console.log(
    `Found ${total.found} of ${total.cases}.${linter === undefined ? "" : ` The linter names ${total.linted}.`}`,
  );
}
