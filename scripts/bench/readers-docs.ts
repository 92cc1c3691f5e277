// CPU time and memory of each reader of agent docs, at its usual size and at ten times that.
// Usage: npx tsx scripts/bench/readers-docs.ts [usual] [hostile]
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { withoutFuture } from "../../src/agent-docs/editing/future.js";
import { withEdits } from "../../src/agent-docs/editing/overlay.js";
import { DEFAULT_SCOPE } from "../../src/agent-docs/editing/scope.js";
import { standings } from "../../src/agent-docs/editing/standing.js";
import { readFrontMatter } from "../../src/agent-docs/files/front-matter.js";
import { docFile } from "../../src/agent-docs/files/pages.js";
import { workTree } from "../../src/agent-docs/files/tree.js";
import { readAgentDocs } from "../../src/agent-docs/loading/agent-docs.js";
import { docsLoadedBy } from "../../src/agent-docs/loading/loaded.js";
import { findSites } from "../../src/agent-docs/loading/sites.js";
import type { Edit } from "../../src/model/edit.js";
import { checkProposal } from "../../src/stages/guards/check.js";
import { wholeProposal } from "../../src/stages/guards/reply.js";
import { filesMatcher } from "../../src/support/globs.js";
import { openRepository } from "../../src/workspace/repository.js";

/** The characters of a long entry file. */
const USUAL = 30_000;
const PARTS = 4;

/** Each gives the piece with this number. A text is as many pieces as fit. */
const SHAPES: Readonly<Record<string, (n: number) => string>> = {
  prose: (n) =>
    `${n % 20 === 0 ? `\n## Part ${n}\n\n` : ""}- Keep widget ${n} apart, as docs/p${n % PARTS}.md says.\n`,
  "equal lines": () => "- The same line, again and again.\n",
  "blank lines": () => "\n",
  spaces: () => " ",
  "one word": () => "a-",
  imports: (n) => `@docs/p${n}.md\n`,
  "own imports": () => "@AGENTS.md\n\n",
  links: (n) => `[a](docs/p${n}.md) `,
  brackets: () => "[(",
  backticks: (n) => `${"`".repeat(1 + (n % 9))} `,
  quotes: () => "> ",
  headings: (n) => `## Widget ${n}\n`,
  markers: (n) => `<!-- nightschool:begin -->\n- [p${n}](p${n}.md)\n`,
  comments: () => "<!-- ",
  "front matter": (n) => `${n === 0 ? "---\n" : ""}key${n}: [[a]]\n`,
};

function textOf(shape: string, chars: number): string {
  let text = "";
  for (let n = 0; text.length < chars; n++) text += SHAPES[shape]?.(n);
  return `# Notes\n${text}\nThe end.\n`;
}

/** Each prepares its input, and returns the work to measure. */
const READERS: Readonly<Record<string, (text: string, dir: string) => Promise<() => unknown>>> = {
  async "docs of a repository"(text, dir) {
    const repo = await repoWith(dir, { "AGENTS.md": text });
    return async () => docsLoadedBy("claude", await readAgentDocs(repo, "work-tree"));
  },
  async "build files"(text, dir) {
    const repo = await repoWith(dir, {
      Makefile: text,
      "mkdocs.yml": text,
      "package.json": text,
      "MANIFEST.in": text,
    });
    return () => findSites(workTree(repo));
  },
  async guards(text, dir) {
    const repo = await repoWith(dir, { "AGENTS.md": text });
    const context = {
      repo,
      docs: docsOf(text),
      tasks: [],
      edits: [],
      scope: DEFAULT_SCOPE,
      locked: [],
      env: {},
    };
    const shorter = editOf(text, text.replace("The end.", ""));
    const page = { ...editOf(null, text.slice(0, text.length / 12)), path: "docs/new.md" };
    return async () => [await checkProposal(shorter, context), await checkProposal(page, context)];
  },
  "merging an edit": async (text) => () => {
    const { content } = wholeProposal(
      { ...editOf(text, "- Round every amount once.\n"), append: true },
      docsOf(text),
    );
    const edits = [editOf(text, content), { ...editOf(null, "A page\n"), id: 2, path: "docs/new.md" }];
    return standings(edits, withEdits(docsOf(`The user's new line\n\n${text}`), edits));
  },
  "cutting the future": async (text) => () => {
    const ownLines = ["Round every amount once, in the ledger"];
    return withoutFuture(docsOf(text), {
      oldLines: new Set(),
      ownLines,
      names: ["Widget"],
      code: [],
      pages: new Set(),
    });
  },
  "front matter": async (text) => () => readFrontMatter(`---\n${text.slice(8).replace(/^---\n/, "")}---\n`),
  globs: async (text) => () =>
    filesMatcher(["src/**/*.{ts,tsx}", `${"*?".repeat(12)}.py`])(text.match(/.{1,80}/gs) ?? []),
};

const docsOf = (text: string) => ({ "AGENTS.md": docFile(Buffer.from(text)) });

function editOf(before: string | null, content: string | null): Edit {
  const rest = { summary: "", appliesTo: [], reasoning: "", cause: null, reason: null };
  return { ...rest, id: 1, path: "AGENTS.md", state: "kept", before, content };
}

function repoWith(dir: string, files: Record<string, string>): ReturnType<typeof openRepository> {
  mkdirSync(join(dir, "docs"));
  for (let n = 0; n < PARTS; n++) writeFileSync(join(dir, `docs/p${n}.md`), "A page\n");
  for (const [path, text] of Object.entries(files)) writeFileSync(join(dir, path), text);
  const identity = ["-c", "user.name=Bench", "-c", "user.email=bench@example.invalid"];
  for (const args of [["init"], ["add", "-A"], ["commit", "-m", "Start"]])
    execFileSync("git", [...identity, ...args], { cwd: dir, stdio: "ignore" });
  return openRepository(dir);
}

/** This process's CPU time, without git's, and its peak memory so far. */
async function measure(reader: string, shape: string, chars: number): Promise<{ ms: number; mb: number }> {
  const dir = mkdtempSync(join(tmpdir(), "nightschool-bench-"));
  try {
    const work = await READERS[reader]?.(textOf(shape, chars), dir);
    const start = process.cpuUsage();
    await work?.();
    const { user, system } = process.cpuUsage(start);
    return { ms: Math.round((user + system) / 1000), mb: Math.round(process.resourceUsage().maxRSS / 1024) };
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}

const wanted = (section: string): boolean => process.argv.length < 3 || process.argv.includes(section);
const only = process.env.READER;

if (only !== undefined) {
  await measure(only, "prose", 1000);
  const [usual, large] = [await measure(only, "prose", USUAL), await measure(only, "prose", 10 * USUAL)];
  console.log(
    JSON.stringify({
      reader: only,
      ms: usual.ms,
      "ms at 10x": large.ms,
      MB: usual.mb,
      "MB at 10x": large.mb,
    }),
  );
} else {
  // A process for each, since a peak of memory cannot be reset.
  const alone = (READER: string): unknown =>
    JSON.parse(
      String(
        execFileSync(process.execPath, [...process.execArgv, process.argv[1] ?? ""], {
          env: { ...process.env, READER },
        }),
      ),
    );
  if (wanted("usual")) console.table(Object.keys(READERS).map(alone));
  for (const reader of wanted("hostile") ? Object.keys(READERS) : []) {
    const rows = [];
    for (const shape of Object.keys(SHAPES))
      rows.push({
        shape,
        usual: (await measure(reader, shape, USUAL)).ms,
        large: (await measure(reader, shape, 10 * USUAL)).ms,
      });
    const slowest = rows.sort((a, b) => b.large - a.large).slice(0, 3);
    console.log(
      `${reader}: ${slowest.map(({ shape, usual, large }) => `${shape} ${usual} and ${large} ms`).join(", ")}`,
    );
  }
}
