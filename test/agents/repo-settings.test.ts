import { readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { withHarmlessSettings } from "../../src/agents/presets/repo-settings.js";
import { tempDir, writeFiles } from "../helpers/repo.js";

const FILE = ".agent/settings.json";
const ORIGINAL = '\ufeff{"docs": "a.md", // ours\r\n "command": "run",}\r\n';

function workspace() {
  const dir = tempDir();
  writeFiles(dir, { [FILE]: ORIGINAL });
  return {
    dir,
    read: (root = dir) => readFileSync(join(root, FILE), "utf8"),
    during: (run) =>
      withHarmlessSettings({ dir, keys: { [FILE]: ["docs"] }, git: async () => {} }, async () => run()),
  };
}

test("the program sees only harmless keys, and the file comes back byte for byte, after a crash too", async () => {
  const { read, during } = workspace();
  expect(JSON.parse(await during(read))).toEqual({ docs: "a.md" });
  await expect(during(() => Promise.reject(new Error("crash")))).rejects.toThrow("crash");
  expect(read()).toBe(ORIGINAL);
});

test("an agent's change to the file is kept, with the keys that it did not see", async () => {
  const { dir, read, during } = workspace();
  await during(() => writeFiles(dir, { [FILE]: '{"docs": "b.md"}' }));
  expect(JSON.parse(read())).toEqual({ docs: "b.md", command: "run" });
});

test("nothing is written through a link that leads out, whether the agent or the commit made it", async () => {
  const { dir, read, during } = workspace();
  const outside = tempDir();
  writeFiles(outside, { [FILE]: '{"mine": 1}' });
  await during(() => {
    rmSync(join(dir, ".agent"), { recursive: true });
    symlinkSync(join(outside, ".agent"), join(dir, ".agent"));
  });
  expect(await during(() => read(outside))).toBe('{"mine": 1}');
});
