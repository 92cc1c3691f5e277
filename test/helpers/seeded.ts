import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { nameOf } from "../../src/cli/command.js";
import { COMMANDS } from "../../src/cli/commands.js";
import { addEdit, addRound, addRun, storeIn } from "../stages/report/stores.js";
import { makeRepo } from "./repo.js";

/** Runs a command in this process, and holds its JSON to the schema that it publishes. */
export async function call(name, flags = {}) {
  const command = COMMANDS.find((one) => nameOf(one) === name);
  const outcome = await command.run(flags, COMMANDS);
  const printed = JSON.parse(JSON.stringify(outcome.json));
  expect(command.output.parse(printed)).toEqual(printed);
  return outcome;
}

/** A repository whose store holds one night with these edits, numbered from 1. */
export function morning(edits, files = { "AGENTS.md": "# Rules\n" }, setup = {}) {
  const repo = makeRepo(files);
  const store = storeIn(join(repo, ".nightschool"));
  onTestFinished(() => store.close());
  const run = addRun(store, { setup });
  const round = addRound(store, run, [3, 6]);
  for (const edit of edits) addEdit(store, run, round, edit);
  return {
    repo,
    store,
    run,
    round,
    call: (name, flags = {}) => call(name, { repo, ...flags }),
    read: (path) => (existsSync(join(repo, path)) ? readFileSync(join(repo, path), "utf8") : null),
  };
}
