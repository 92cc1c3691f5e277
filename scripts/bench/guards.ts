// How often the guards refuse text that maintainers wrote, and how often they notice a name that is wrong.
// Usage: npx tsx scripts/bench/guards.ts [--verbose] CLONE...
import { basename } from "node:path";
import { parseArgs } from "node:util";
import { DEFAULT_SCOPE } from "../../src/agent-docs/editing/scope.js";
import { fencedLines } from "../../src/agent-docs/files/markdown.js";
import { isUserDoc } from "../../src/agent-docs/files/paths.js";
import { listPages, readAgentDocs } from "../../src/agent-docs/loading/agent-docs.js";
import { checkProposal } from "../../src/stages/guards/check.js";
import type { GuardContext } from "../../src/stages/guards/guard.js";
import { seededRandom, shuffled } from "../../src/support/random.js";
import { git } from "../../src/workspace/git.js";
import { listFilesAt, openRepository, readFileAt } from "../../src/workspace/repository.js";

const SECTIONS_PER_GROUP = 40;
const AGENT_FILE = /(^|\/)(AGENTS|CLAUDE|GEMINI|copilot-instructions)\.md$/;
/** A file or a compound name in backticks, cut where a wrong part can go in. */
const NAME = /`([\w./-]+\/[\w-]+(?=\.[a-z]{2,4}`)|[a-zA-Z]+(?:[A-Z][a-z]+|_[a-z]+)+(?=(?:\(\))?`))/;

const { values, positionals } = parseArgs({
  options: { verbose: { type: "boolean" } },
  allowPositionals: true,
});

/** The text under each heading: about the size of what the writer proposes. */
function sectionsOf(text: string): string[] {
  const fenced = fencedLines(text);
  const marked = text
    .split("\n")
    .map((line, at) => (/^#{1,3} /.test(line) && !fenced.has(at) ? `\0${line}` : line));
  return marked
    .join("\n")
    .split("\0")
    .filter((section) => section.length > 150 && section.split("\n").length <= 200);
}

function check(content: string, context: GuardContext): ReturnType<typeof checkProposal> {
  const proposal = {
    path: "docs/new-page.md",
    summary: "When it applies",
    content,
    appliesTo: [],
    reasoning: "",
  };
  return checkProposal(proposal, context);
}

async function measure(label: string, pages: readonly string[], context: GuardContext): Promise<void> {
  const sections = shuffled([...new Set(pages.flatMap(sectionsOf))], seededRandom(label)).slice(
    0,
    SECTIONS_PER_GROUP,
  );
  let [refused, planted, caught] = [0, 0, 0];
  for (const section of sections) {
    const refusal = await check(section, context);
    if (refusal !== null) {
      refused++;
      if (values.verbose) console.error(`  ${refusal.guard}: ${refusal.reason.slice(0, 170)}`);
    } else if (NAME.test(section)) {
      planted++;
      if (await check(section.replace(NAME, "`$1Gone"), context)) caught++;
      else if (values.verbose)
        console.error(
          `  missed: ${section
            .split("\n")
            .find((line) => NAME.test(line))
            ?.slice(0, 200)}`,
        );
    }
  }
  console.log(
    `${label}: refused ${refused} of ${sections.length}, caught ${caught} of ${planted} wrong names`,
  );
}

for (const clone of positionals) {
  const repo = await openRepository(clone);
  const files = await listFilesAt(repo.root, repo.head);
  const read = async (paths: readonly string[]): Promise<string[]> => {
    const texts: string[] = [];
    for (const path of paths) texts.push(String(await readFileAt(repo.root, repo.head, path)));
    return texts;
  };
  const realDiff = await git(repo.root, ["diff", "HEAD~1", "HEAD"]);
  const task = { prompt: "", realDiff, solutions: [] };
  const context = { repo, docs: {}, tasks: [task], edits: [], scope: DEFAULT_SCOPE, locked: [], env: {} };
  const agentFiles = files.filter((path) => AGENT_FILE.test(path) && !path.startsWith("docs/"));
  const manual = files.filter((path) => /^docs\/.*\.md$/.test(path) && !isUserDoc(path));
  const name = `${basename(repo.root)} ${repo.head.slice(0, 7)}`;
  const found = listPages(await readAgentDocs(repo, { ref: repo.head }));
  if (values.verbose) console.error(`${name}: ${found.length} agent docs`);
  await measure(`${name} agent files`, await read(agentFiles), context);
  await measure(`${name} docs/`, await read(shuffled(manual, seededRandom(name)).slice(0, 60)), context);
}
