// Measures `nightschool check` on each clone in a folder.
// Usage: npx tsx scripts/bench/check.ts findings FOLDER      each finding with its line, to be labelled
//        npx tsx scripts/bench/check.ts replay FOLDER        real renames and deletions that left a doc behind
//        npx tsx scripts/bench/check.ts time FOLDER OLD      against `survey --dry-run` of the built main.js OLD
// With --linter COMMAND, replay also asks whether that command's output names each of them.
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { checkDocs } from "../../src/agent-docs/check/check.js";
import { oneLine } from "../../src/support/text.js";
import { openRepository } from "../../src/workspace/repository.js";
import { replay } from "./check/replay.js";
import { compareTimes } from "./check/time.js";

const { values, positionals } = parseArgs({
  options: { linter: { type: "string" } },
  allowPositionals: true,
});
const [mode, folder = ".", old = ""] = positionals;
const clones = readdirSync(folder).map((name) => join(folder, name));

async function listFindings(): Promise<void> {
  for (const clone of clones) {
    const repo = await openRepository(clone);
    const { findings, pages } = await checkDocs(repo);
    console.log(`== ${basename(clone)} ${repo.head.slice(0, 7)}: ${findings.length} in ${pages.length} docs`);
    // A name counts once in a repository, however many lines have it.
    for (const { file, line, name, message } of new Map(
      findings.toReversed().map((one) => [one.name, one]),
    ).values()) {
      const text = pages.find(({ path }) => path === file)?.text.split("\n")[line - 1] ?? "";
      console.log(
        `${file}:${line} ${message} | ${oneLine(text.slice(Math.max(0, text.indexOf(name) - 70)), 170)}`,
      );
    }
  }
}

if (mode === "findings") await listFindings();
else if (mode === "replay") await replay(clones, values.linter);
else if (mode === "time") await compareTimes(clones, old);
else throw new Error("Name findings, replay or time.");
