import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { replaceFile, replaceUserFile } from "../../src/support/replace-file.js";
import { tempDir } from "../helpers/repo.js";

function setUp() {
  const dir = tempDir();
  const file = join(dir, "settings.json");
  fs.writeFileSync(file, "the old text");
  return { dir, file, text: (path = file) => fs.readFileSync(path, "utf8") };
}

test("a user's file keeps its mode, and a symlink to it stays one", async () => {
  const { dir, file, text } = setUp();
  fs.chmodSync(file, 0o660);
  fs.mkdirSync(join(dir, "a/b"), { recursive: true });
  fs.symlinkSync("../../settings.json", join(dir, "a/b/link"));
  fs.symlinkSync("a/b", join(dir, "short"));
  await replaceUserFile(join(dir, "short/link"), ["new ", "text"]);
  expect(text()).toBe("new text");
  expect(fs.statSync(file).mode & 0o777).toBe(0o660);
  expect(fs.lstatSync(join(dir, "a/b/link")).isSymbolicLink()).toBe(true);
});

test("a symlink to a missing file makes that file", async () => {
  const { dir, text } = setUp();
  fs.symlinkSync("later.json", join(dir, "link"));
  await replaceUserFile(join(dir, "link"), Buffer.from("new"));
  expect(text(join(dir, "later.json"))).toBe("new");
});

test.each(["short", "a text that is longer than the old"])("hard links both get %j", async (content) => {
  const { dir, file, text } = setUp();
  fs.linkSync(file, join(dir, "twin"));
  await replaceUserFile(file, [content]);
  expect([text(), text(join(dir, "twin"))]).toEqual([content, content]);
});

test("a write that fails halfway leaves the old file and nothing else", async () => {
  const { dir, file, text } = setUp();
  function* failing() {
    yield "half";
    throw new Error("No space left on device");
  }
  await expect(replaceUserFile(file, failing())).rejects.toThrow("No space");
  expect(text()).toBe("the old text");
  expect(fs.readdirSync(dir)).toEqual(["settings.json"]);
});

test("the next write clears what a killed one left, but not a running one's draft", async () => {
  const { dir, file } = setUp();
  const [dead, live] = [spawnSync("true").pid, process.ppid].map((pid) => `.nightschool-new.${pid}.0`);
  for (const name of [dead, live]) fs.writeFileSync(join(dir, name), "half");
  await replaceUserFile(file, ["new"]);
  expect(fs.readdirSync(dir).sort()).toEqual([live, "settings.json"]);
});

test("a file of nightschool's own is never written through a symlink", async () => {
  const { dir, file, text } = setUp();
  fs.symlinkSync(file, join(dir, "report.md"));
  await replaceFile(join(dir, "report.md"), ["report"]);
  expect([text(), text(join(dir, "report.md"))]).toEqual(["the old text", "report"]);
});
