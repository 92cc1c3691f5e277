import { spawn } from "node:child_process";
import { text } from "node:stream/consumers";
import { environmentWithout } from "../../workspace/git.js";

// What git will do with a file depends on the user's own config, which every other git call here shuts out.

async function usersGit(root: string, args: readonly string[], input = ""): Promise<string> {
  const git = spawn("git", ["-c", "core.fsmonitor=false", ...args], {
    cwd: root,
    env: { ...environmentWithout(/^GIT_(?!CONFIG_|EXEC_PATH$|AUTHOR_)/), GIT_OPTIONAL_LOCKS: "0" },
    stdio: ["pipe", "pipe", "ignore"],
    detached: true,
  });
  // A git that fails, or does not start, has nothing to say about the file.
  git.on("error", () => {});
  git.stdin.on("error", () => {}).end(input);
  return (await text(git.stdout).catch(() => "")).replace(/\n$/, "");
}

async function ask(root: string, args: readonly string[], path: string): Promise<string[]> {
  return (await usersGit(root, [...args, "-z", "--stdin"], `${path}\0`)).split("\0").slice(0, -1);
}

/** The variables that make a commit the user's own. Empty if git does not know who they are. */
export async function usersIdentity(root: string): Promise<Record<string, string>> {
  const ident = await usersGit(root, ["-c", "user.useConfigOnly=true", "var", "GIT_AUTHOR_IDENT"]);
  const [, name, email] = /^([^<]+) <([^>]*)>/.exec(ident) ?? [];
  return name && email ? { GIT_AUTHOR_NAME: name, GIT_AUTHOR_EMAIL: email } : {};
}

/** Whether an ignore rule covers the path, be it tracked or not. */
export async function isIgnored(root: string, path: string): Promise<boolean> {
  return (await ask(root, ["check-ignore", "--no-index"], path)).length > 0;
}

export async function isMarkedGenerated(root: string, path: string): Promise<boolean> {
  return ["set", "true"].includes((await attributeOf(root, path, "linguist-generated")) ?? "");
}

/** The attribute's value for the path, or null if it has none. */
export async function attributeOf(root: string, path: string, name: string): Promise<string | null> {
  const [, , value = "unset"] = await ask(root, ["check-attr", name], path);
  return value === "unset" || value === "unspecified" ? null : value;
}
