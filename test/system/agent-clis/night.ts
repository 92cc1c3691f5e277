import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { packagePath } from "../../../src/support/package.js";
import type { RealProgram } from "../../agents/recordings.js";
import { commit, git } from "../../helpers/repo.js";
import type { Move, Turn } from "./mock-model.js";
import { onStage, PROGRAMS } from "./programs.js";

const TASK = "Add a greeting for visitors.";
const INDEX_LINE = "Read before you add any text that visitors see";
/** Far enough apart that a search for one does not show the other. */
const [FOUND, READ] = ["it says please and thank you", "Greetings name no time of day"];
// No two lines are alike, because Gemini CLI cuts off a reply that repeats itself.
const FILLER = Array.from({ length: 20 }, (_, n) => `\n## Part ${n}\n\nUse up to ${n + 5} words.\n`).join("");
const PAGE = `# Wording\n\nText for visitors is polite: ${FOUND}.\n${FILLER}\n${READ}.\n`;
const OWN_CLAUDE_FILE = "Keep each change small.";

const opening = (prompt: string) => readFileSync(packagePath("prompts", `${prompt}.md`), "utf8").slice(0, 50);
const roleOf = ({ text }: Turn) =>
  ["probe", "probe-shell", "task", "review", "write", "survey", "checklist"]
    .filter((role) => existsSync(packagePath("prompts", `${role}.md`)))
    .find((role) => text.includes(opening(role))) ?? "agent";
const json = (reply: object) => ({ text: `Here it is:\n\`\`\`json\n${JSON.stringify(reply)}\n\`\`\`` });

/** A model that does well only if its own tools found and opened the page, and reviews only by what its own shell shows. */
function play(name: RealProgram, turn: Turn): Move {
  const { write, shell, read, search } = PROGRAMS[name];
  const role = roleOf(turn);
  if (role === "probe") return { text: "ready" };
  if (role === "probe-shell")
    return turn.step === 0 ? shell(/^cat >.*^END$/ms.exec(turn.text)[0]) : { text: "ready" };
  if (role === "survey") return json({ edits: [] });
  if (role === "checklist")
    return json({
      items: [{ id: "a", text: "Visitors are greeted", asked: true, weight: 1, evidence: "app.js" }],
    });
  if (role === "task") return json({ prompt: TASK });
  if (role === "write") {
    const reasoning = "The attempts were curt.";
    return json({
      edits: [{ path: "docs/wording.md", summary: INDEX_LINE, content: PAGE, appliesTo: ["**"], reasoning }],
    });
  }
  if (role === "agent") {
    const looks = turn.text.includes(INDEX_LINE)
      ? [search("visitors is polite"), read("docs/wording.md")]
      : [];
    const tone = turn.text.includes(READ) ? "polite" : "curt";
    return [...looks, write("greeting.txt", `${tone} hello\n`)][turn.step] ?? { text: "I added it." };
  }
  if (turn.step === 0) return shell("tr a-z A-Z < greeting.txt");
  const score = turn.text.includes("POLITE HELLO") ? 9 : turn.text.includes("CURT HELLO") ? 3 : 0;
  return json({
    analysis: "I read the greeting.",
    strengths: [],
    weaknesses: score === 9 ? [] : ["The greeting is curt."],
    e2eTestsPerformed: ["Printed the greeting"],
    checklist: [{ id: "a", met: score === 9, why: "I printed the greeting." }],
    ...{ completionScore: score, codeQualityScore: score, e2eScore: score, overallScore: score },
  });
}

/** The program plays every role of a night, in which an edit is proposed, tried and kept. */
export async function checkNight(name: RealProgram, sandbox: "require" | "off", ownClaudeFile: boolean) {
  await onStage(
    name,
    (turn) => play(name, turn),
    async ({ root, env, turns }) => {
      const repo = join(root, "repo");
      mkdirSync(repo);
      git(repo, "init", "-q", "-b", "main");
      commit(repo, "Start", {
        "app.js": "export {};\n",
        ...(ownClaudeFile && { "CLAUDE.md": `${OWN_CLAUDE_FILE}\n` }),
      });
      commit(repo, "Greet visitors", { "app.js": 'export const greeting = "Welcome, and thank you";\n' });

      const { spec } = PROGRAMS[name];
      const flags = [
        ["--repo", repo, "--agent", spec, "--reviewers", spec, "--sandbox", sandbox],
        ["--commits", "1", "--parallelism", "2", "--gate", "same-task", "--json"],
      ].flat();
      const { stdout, stderr } = await execa(
        process.execPath,
        [packagePath("dist/cli/main.js"), "run", ...flags],
        {
          env: { ...env, TMPDIR: root },
          extendEnv: false,
        },
      );

      const { status, attempts, edits, costUsd } = JSON.parse(stdout);
      assert.deepEqual([status, attempts.unscored, edits.kept], ["finished", 0, 1], stdout + stderr);
      assert.ok(costUsd >= 0.01 * turns.length - 1e-9, `${turns.length} answers cost ${costUsd}`);
      assert.ok(git(repo, "show", "nightschool/docs:AGENTS.md").includes(INDEX_LINE));
      assert.equal(git(repo, "status", "--porcelain"), "");

      const starts = turns.filter((turn) => roleOf(turn) === "agent" && turn.step === 0);
      const withIndex = starts.filter((turn) => turn.text.includes(INDEX_LINE));
      assert.equal(starts.length, attempts.scored);
      assert.ok(
        withIndex.length > 0 && withIndex.length < starts.length,
        "the index reached the attempts on trial",
      );
      if (name === "claude") assert.equal(withIndex[0].text.includes(OWN_CLAUDE_FILE), ownClaudeFile);

      const searched = turns.filter(
        (turn) => roleOf(turn) === "agent" && turn.step === 1 && turn.text.includes(INDEX_LINE),
      );
      assert.equal(searched.length, withIndex.length);
      for (const { text } of searched)
        assert.ok(
          text.includes(FOUND),
          `its search missed the page: ${text.slice(text.indexOf("visitors is polite")).slice(0, 600)}`,
        );
      if (sandbox === "require")
        assert.ok(
          turns.some(({ text }) => text.includes("THE SHELL WORKS")),
          "the probe ran a command",
        );

      const reviews = turns.filter((turn) => roleOf(turn) === "review" && turn.step === 1);
      const saw = (words: string) => reviews.filter((turn) => turn.text.includes(words)).length;
      assert.ok(
        saw("POLITE HELLO") > 0 && saw("CURT HELLO") > 0,
        "reviewers ran what the agents' tools wrote",
      );
      assert.equal(saw("POLITE HELLO") + saw("CURT HELLO"), reviews.length);
      assert.equal(saw(INDEX_LINE), 0, "reviewers are blind");
    },
  );
}
