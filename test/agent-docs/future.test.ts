import { expect, test } from "vitest";
import { withLessonsMarked } from "../../src/agent-docs/editing/future.js";
import { withEdits } from "../../src/agent-docs/editing/overlay.js";
import { listPages, pageText, readAgentDocs, withoutDocs } from "../../src/agent-docs/loading/agent-docs.js";
import { TaskDocs } from "../../src/stages/tasks/task-docs.js";
import { openRepository } from "../../src/workspace/repository.js";
import { commit, git, makeRepo } from "../helpers/repo.js";
import { edit, SAVED_AS } from "./helpers.js";

const CODE = {
  "src/net/retry.js":
    "export function retryWithJitter(run) {\n  return run().catch(() => logError(run));\n}\n",
  "src/cli.js": 'logError(); flag("--max-tries"); backoff();\n',
};
const DESIGN = "# Design\n\nThere is one constant.\n";
const OWN_LINE = "A failed request is sent a second time after a random pause.";

/** One task, with what its own commit and a later one wrote about it. */
async function setUp(own, later) {
  const dir = makeRepo({
    "AGENTS.md": "# Notes\n\nSee docs/design.md.\n",
    "docs/design.md": DESIGN,
    "src/cli.js": "logError();\n",
    "src/CLAUDE.md": "Deleted since\n",
  });
  const base = git(dir, "rev-parse", "HEAD");
  const sha = commit(dir, "Retry", { ...CODE, ...own });
  commit(dir, "Document", { "src/CLAUDE.md": null, ...later });
  const files = Object.keys(CODE);
  const realDiff = git(dir, "diff", base, sha, "--", ...files);
  const task = new TaskDocs({
    base: { repo: dir, commit: base },
    realDiff,
    files,
    solution: { sha, paths: files },
  });
  return { task, today: await readAgentDocs(await openRepository(dir), "work-tree") };
}

const allText = (docs) =>
  listPages(docs)
    .map(({ path, text }) => `${path}\n${text}`)
    .join("\n");

test("what the task's own commit wrote is cut, even if it was moved and reworded since", async () => {
  const { task, today } = await setUp(
    {
      "docs/design.md": `${DESIGN}\n${OWN_LINE}\n`,
      "docs/pauses.md": "Wait a little.\n",
      "README.md": "每个失败的请求都会在随机等待之后重发一次。\n",
    },
    {
      "docs/design.md": `${DESIGN}\n- Failed requests are sent\n  a second time, after a short random pause.\n- Names are in English.\n`,
      "AGENTS.md":
        "# Notes\n\nSee docs/design.md.\n\n- [Pausing](docs/pauses.md)\n- 失败的请求会在随机等待之后重发一次。\n",
    },
  );
  const docs = await task.forAttempt(today);
  expect(allText(docs)).toBe(
    `AGENTS.md\n# Notes\n\nSee docs/design.md.\n\n\ndocs/design.md\n${DESIGN}\n- Names are in English.\n`,
  );
  expect(docs["docs/pauses.md"]).toEqual({ kind: "absent" });
});

test("what later commits wrote of its symbols, files, flags, code and folders is cut, and the rest stays", async () => {
  const KEPT = "Report faults through `logError`, and run the tests.\n";
  const { task, today } = await setUp(
    {},
    {
      "CLAUDE.md": "@AGENTS.md\nUse retryWithJitter.\n",
      "docs/design.md": SAVED_AS["UTF-16LE"](
        `${DESIGN}\n## \`backoff\`\n\nSECRET one\n\n## Rest\n\n${KEPT}\nSECRET two is\nin retry.js.\n\n| \`--max-tries\` | SECRET |\n\n\`\`\`js\n// SECRET\nreturn run().catch(() => logError(run))\n\`\`\`\n`,
      ),
      "src/net/AGENTS.md": "SECRET of a folder that is still to be made\n",
      ".claude/skills/retry/SKILL.md": "---\nname: retry\ndescription: About retryWithJitter\n---\nSECRET\n",
    },
  );
  const docs = await task.forAttempt(today);
  expect(allText(docs)).not.toMatch(/SECRET|retry|backoff|catch/i);
  expect(pageText(docs, "docs/design.md")).toContain(KEPT);
  expect(pageText(docs, "CLAUDE.md")).toBe("@AGENTS.md\n");

  const lesson = edit(1, "docs/new.md", "Wrap calls in `retryWithJitter`.\n", {
    summary: "On retryWithJitter",
  });
  const tried = await task.forAttempt(withLessonsMarked(withEdits(today, [lesson]), [lesson]));
  expect(pageText(tried, lesson.path)).toBe(lesson.content);
  expect(pageText(tried, "AGENTS.md")).toContain(lesson.path);

  // The commit's own docs show through on no side.
  for (const set of [docs, await task.alone(withoutDocs(today))])
    expect(set["src/CLAUDE.md"]).toEqual({ kind: "absent" });
});
