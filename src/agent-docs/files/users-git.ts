import { execa } from "execa";
import { environmentWithout } from "../../workspace/git.js";

// What git will do with a file depends on the user's own config, which every other git call here shuts out.

async function ask(root: string, args: readonly string[], paths: readonly string[]): Promise<string[]> {
  if (paths.length === 0) return [];
  const { stdout } = await execa("git", ["-c", "core.fsmonitor=false", ...args, "-z", "--stdin"], {
    cwd: root,
    env: { ...environmentWithout(/^GIT_(?!CONFIG_|EXEC_PATH$)/), GIT_OPTIONAL_LOCKS: "0" },
    extendEnv: false,
    input: paths.map((path) => `${path}\0`).join(""),
    detached: true,
    reject: false,
  });
  return stdout.split("\0").slice(0, -1);
}

/** Whether an ignore rule covers the path, be it tracked or not. */
export async function isIgnored(root: string, path: string): Promise<boolean> {
  return (await ask(root, ["check-ignore", "--no-index"], [path])).length > 0;
}

/** The attribute's value for the path, or null if it has none. */
export async function attributeOf(root: string, path: string, name: string): Promise<string | null> {
  const [, , value = "unset"] = await ask(root, ["check-attr", name], [path]);
  return value === "unset" || value === "unspecified" ? null : value;
}
