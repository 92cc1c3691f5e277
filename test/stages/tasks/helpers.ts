import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { openSource } from "../../../src/commands/sources.js";
import { openProject } from "../../../src/settings/project.js";
import { git, tempDir } from "../../helpers/repo.js";

export async function sourceFor(repo: string, flags = {}, options = {}) {
  return openSource(await openProject({ repo, ...flags }), options);
}

/** Each candidate's draft or skip, by its title. */
export async function loadAll(source) {
  const loaded = {};
  for (const { title, load } of source.candidates) loaded[title] = await load();
  return loaded;
}

export function jsonFile(value: unknown, name = "tasks.json") {
  const path = join(tempDir(), name);
  writeFileSync(path, JSON.stringify(value, null, 2));
  return path;
}

export function indexDiff(path: string, ...lines: string[]) {
  const header = `Index: ${path}\n${"=".repeat(67)}\n--- ${path}\t(parent)\n+++ ${path}\t(commit)\n`;
  return { path, status: "modified", diff: `${header}@@ -1,1 +1,1 @@\n${lines.join("\n")}\n` };
}

/** An entry of `evalCommits` for the commit `ref`. */
export function evalTask(repo: string, ref: string, id: string, more = {}) {
  const [sha, parentSha] = git(repo, "rev-parse", ref, `${ref}^`).split("\n");
  const fileDiffs = [indexDiff(`src/${id}.js`, "-old", `+diff of ${id}`)];
  return { id, sha, parentSha, prompt: `Build ${id}`, supplementalFiles: [], fileDiffs, ...more };
}
