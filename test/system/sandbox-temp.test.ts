import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { writeFiles } from "../helpers/repo.js";
import { openBench } from "../process/helpers.js";

/** In the machine's own folder, whatever TMPDIR says. */
function folderIn(parent: string, files: Record<string, string> = {}) {
  const dir = mkdtempSync(join(parent, "ns test-"));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  writeFiles(dir, files);
  return dir;
}

describe.runIf(process.platform === "linux").each(["/tmp", "/var/tmp"])("a workspace's own %s", (temp) => {
  test("lasts from call to call, and neither the machine nor another workspace shares it", async () => {
    const { sh, root } = await openBench("require", folderIn(temp));
    const locks = folderIn(temp, { held: "decoy" });
    const script = `mkdir -p "${locks}" && echo own > "${locks}/held" && touch "${locks}/new"`;
    expect(await sh(script)).toMatchObject({ exitCode: 0, stderr: "" });
    const look = (more = {}) => sh(`cd "${locks}" && cat held`, more);
    expect((await look()).stdout).toBe("own\n");
    expect(readdirSync(locks)).toEqual(["held"]);

    const dir = join(root, "workspaces/other");
    mkdirSync(dir);
    expect(await look({ place: { dir, scratchDir: dir } })).toMatchObject({ exitCode: 2, stdout: "" });
  });

  test("shows the user's scripts, programs and home there, read-only, and no repository", async () => {
    const { sh, env, root } = await openBench("require", folderIn(temp, { "source/answer": "decoy" }));
    const scripts = folderIn(temp, { "setup.sh": '. "$(dirname "$0")/lib.sh"', "lib.sh": "echo setup" });
    const [bin, installed, home] = [folderIn(temp), folderIn(temp), folderIn(temp, { ".rc": "home\n" })];
    writeFileSync(join(installed, "tool"), "#!/bin/sh\necho tool", { mode: 0o755 });
    symlinkSync(join(installed, "tool"), join(bin, "tool"));
    const link = `${home}-link`;
    symlinkSync(home, link);
    onTestFinished(() => rmSync(link));

    const script = `sh "${scripts}/setup.sh"; tool; cat ~/.rc; cat "${root}/source/answer"; touch ~/new`;
    for (let call = 0; call < 2; call++) {
      expect(await sh(script, { env: { PATH: `${bin}:${env.PATH}`, HOME: link } })).toMatchObject({
        stdout: "setup\ntool\nhome\n",
        denial: expect.stringContaining(`${link}/new. Pass --writable`),
      });
    }
  });

  test("shows nothing for being named in a prompt or a model's command", async () => {
    const { sh } = await openBench("require");
    const clone = folderIn(temp, { answer: "decoy" });
    expect((await sh(`cat "${clone}/answer"`, { userWords: [] })).stdout).toBe("");
    expect((await sh(`cat "${clone}/answer"`)).stdout).toBe("decoy");
  });

  test("is made anew if a program left a link in its place", async () => {
    const { sh, root, place } = await openBench("require", folderIn(temp, { "source/answer": "decoy" }));
    await sh(`cd "${place.scratchDir}"; for d in *tmp; do mv $d old-$d; ln -s "${root}/source" $d; done`);
    expect((await sh(`cat ${temp}/answer; touch ${temp}/new && echo wrote`)).stdout).toBe("wrote\n");
    expect(existsSync(join(root, "source/new"))).toBe(false);
  });

  test("gives way to --writable", async () => {
    const { sh } = await openBench("require");
    const dir = folderIn(temp);
    await sh(`touch "${dir}/part"`, { writable: [dir] });
    await sh(`touch "${dir}/whole"`, { writable: [temp] });
    expect(["part", "whole"].map((name) => existsSync(join(dir, name)))).toEqual([true, true]);
  });
});

const hasJdk = spawnSync("javac", ["-version"]).status === 0;

test.runIf(process.platform === "linux" && hasJdk)("Java attaches to itself, as Mockito needs", async () => {
  const { sh, place } = await openBench("require");
  const source = `class Attach { public static void main(String[] args) throws Exception {
    com.sun.tools.attach.VirtualMachine.attach("" + ProcessHandle.current().pid()).detach();
    System.out.println("attached"); } }`;
  writeFiles(place.dir, { "Attach.java": source });
  const result = await sh("java -Djdk.attach.allowAttachSelf=true Attach.java");
  expect(result).toMatchObject({ stdout: "attached\n", stderr: "" });
});
