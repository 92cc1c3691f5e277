// Hidden tests are written over an attempt, so source that is taken for a test hands it the answer.
import { posix } from "node:path";
import { fromRaw, rawLines } from "../../../support/bytes.js";
import type { DocSet } from "../../../workspace/doc-set.js";
import { GitError, git, gitStream } from "../../../workspace/git.js";
import { listFilesAt } from "../../../workspace/repository.js";
import { filesAt } from "../../../workspace/write-over.js";
import { hasTestName, isInTestFolder, isTestFile } from "../../tasks/history/test-paths.js";

const CODE =
  /\.([cm]?[jt]sx?|vue|svelte|py|rb|go|rs|java|kt|scala|cs|php|swift|dart|exs?|lua|[ch](pp)?|cc|sh)$/;
/** Runners find these by name, and people name little else so. */
const RUNNER_NAME = /\.(test|spec|cy|e2e|test-d)\.(?!json|ya?ml|toml|xml|md|txt)\w+$|_test\.go$|\.(bats|t)$/;
const DECLARES_TESTS =
  /^[ \t]*((describe|it|test|context|suite|TEST\w*|RSpec\.describe|Deno\.test)(\.\w+)*[ \t]*[("']|(async )?def test|func [Tt]est|@(\w*Test|test)\b|#\[(\w+::)?test\b|\[(Fact|Theory|Test\w*)\b)|\bextends \w*(TestCase|Specification)\b/m;
const CHECKS = /\b(assert\w*|expect|process\.exit|sys\.exit)\b|^[ \t]*(exit 1|grep -q|test |\[ )/m;
const IMPORTS_RUNNER =
  /(from|require\()\s*["'](node:test|vitest|bun:test|@jest\/globals|@playwright\/test|ava|tape)["']|^import (static )?org\.(junit|testng)\b|^(import|from) pytest\b/m;
/** These name test files without being the product. */
const TOOLING =
  /(^|[/._-])(config|conf|setup|gulpfile|gruntfile|noxfile|scripts?|tools?|bench\w*|examples?|stories|tests?)[/._-]/i;
const LOADS = "import|require|from|include|load|open|read|embed|source|join|Path|URL";

/** A fixture that more tests name has a name that is just a common word. */
const MOST_READERS = 3;

/**
 * Those of `files`, as `commit` has them, that are tests or serve only tests: by name, content and who loads them.
 * Where those are only fixtures, also the tests that name them, so that there is something to run.
 */
export async function testsAmong(repo: string, commit: string, files: DocSet): Promise<DocSet> {
  const tree = await listFilesAt(repo, commit);
  const texts = Object.entries(files).map(([path, file]) => ({
    path,
    text: file.kind === "file" ? Buffer.from(file.base64, "base64").toString() : null,
  }));
  const likely = texts.filter(({ path, text }) => looksLikeTest(path, text, tree));
  const doubtful = likely.filter(
    ({ path, text }) => !(RUNNER_NAME.test(path) && DECLARES_TESTS.test(text ?? "")),
  );
  const loaded = await loadedByProduct(
    repo,
    commit,
    doubtful.map(({ path }) => path),
  );
  const tests = new Set(likely.map(({ path }) => path).filter((path) => !loaded.has(path)));
  const own = Object.fromEntries(Object.entries(files).filter(([path]) => tests.has(path)));
  if ([...tests].some((path) => CODE.test(path))) return own;
  return { ...(await filesAt(repo, commit, await readersOf(repo, commit, [...tests]))), ...own };
}

async function readersOf(repo: string, commit: string, fixtures: readonly string[]): Promise<string[]> {
  const readers = new Set<string>();
  for (const name of new Set(fixtures.slice(0, MOST_READERS).map((path) => posix.parse(path).name))) {
    const found = await git(repo, ["grep", "-I", "-l", "-z", "-w", "-F", "-e", name, commit, "--"]).catch(
      noMatch,
    );
    const paths = (found ?? "").split("\0").map((hit) => hit.slice(commit.length + 1));
    const tests = paths.filter((path) => hasTestName(path) && isInTestFolder(path) && CODE.test(path));
    if (tests.length <= MOST_READERS) for (const path of tests) readers.add(path);
  }
  return [...readers];
}

/** grep fails when it finds nothing. */
function noMatch(error: unknown): undefined {
  if (!(error instanceof GitError && error.exitCode === 1)) throw error;
}

/** `text` is null for a link, and for a file that the commit removes. */
function looksLikeTest(path: string, text: string | null, tree: readonly string[]): boolean {
  if (/(^|\/)src\/main\//.test(path)) return false;
  if (RUNNER_NAME.test(path)) return true;
  const declaresTests = DECLARES_TESTS.test(text ?? "");
  if (isInTestFolder(path)) {
    // These folders hold specifications, seed data or a library's helpers for its users just as often.
    const [folder] = /^(.*\/)?(specs?|testing|\w+Tests?)\//.exec(path) ?? [];
    if (folder === undefined || declaresTests || isInTestFolder(posix.dirname(folder).concat("/")))
      return true;
    return tree.some((other) => other.startsWith(folder) && hasTestName(other) && CODE.test(other));
  }
  if (text === null || path.endsWith(".go")) return false;
  // A Rust module with its tests inside is source.
  if (path.endsWith(".rs") && /#\[cfg\(test\)\]\s*mod /.test(text)) return false;
  if (!hasTestName(path)) return CODE.test(path) && declaresTests && IMPORTS_RUNNER.test(text);
  return (
    declaresTests ||
    (CODE.test(path) && CHECKS.test(text) && !/^[ \t]*(export|module\.exports|exports\.)/m.test(text))
  );
}

async function loadedByProduct(repo: string, commit: string, paths: readonly string[]): Promise<Set<string>> {
  const loaded = new Set<string>();
  const words = new Set(
    paths.map((path) => posix.basename(moduleOf(path))).filter((word) => /^[^\n]+$/.test(word)),
  );
  if (words.size === 0) return loaded;
  const args = ["grep", "-I", "-z", "-F", "--no-line-number", "--no-column", "-f", "-", commit, "--"];
  const loads = new RegExp(`^(?!\\s*(//|/?\\*|# )).*(${LOADS})`);
  try {
    for await (const lines of rawLines(gitStream(repo, args, { input: `${[...words].join("\n")}\n` }))) {
      for (const found of lines) {
        const [file = "", line = ""] = found
          .slice(commit.length + 1, 2000)
          .split("\0")
          .map(fromRaw);
        if (!CODE.test(file) || isTestFile(file) || TOOLING.test(file) || !loads.test(line)) continue;
        const names = namesIn(line, file);
        for (const path of paths)
          if (path !== file && names.some((name) => leadsTo(name, path))) loaded.add(path);
      }
    }
  } catch (error) {
    noMatch(error);
  }
  return loaded;
}

function moduleOf(path: string): string {
  return path.replace(/\.\w+$/, "").replace(/\/(index|__init__|mod)$/, "");
}

/** A name that starts with `/` is from the repository's root. Any other is the end of a path. */
function namesIn(line: string, file: string): string[] {
  const beside = (name: string): string => posix.join("/", posix.dirname(file), name);
  const quoted = [...line.matchAll(/["'`<]([^"'`<>\s]+)["'`>]/g)].flatMap(([, name = ""]) =>
    name.startsWith(".") ? [beside(name)] : [beside(name), name.replace(/^[@~#]?\//, "")],
  );
  const [, dots = "", from, members = ""] =
    /^\s*(?:from|import) (\.*)([\w.]*)(?: import (.*))?/.exec(line) ?? [];
  const base = from?.replaceAll(".", "/") ?? "";
  const dotted = [base, ...(members.match(/\w+/g) ?? []).map((member) => posix.join(base, member))];
  const up = "../".repeat(Math.max(0, dots.length - 1));
  return [
    ...quoted,
    ...dotted.filter(Boolean).flatMap((name) => (dots ? [beside(up + name)] : [beside(name), name])),
  ];
}

function leadsTo(name: string, path: string): boolean {
  const [wanted, whole] = [moduleOf(name), `/${moduleOf(path)}`];
  if (name.startsWith("/")) return whole === wanted || whole === name;
  // One word, such as `utils`, more likely names another file.
  return wanted.includes("/") && whole.endsWith(`/${wanted}`);
}
