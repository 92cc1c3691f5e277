import { lstat } from "node:fs/promises";
import { relative } from "node:path";
import { z } from "zod";
import { type ConfinedPath, confine } from "./confine.js";
import { launch } from "./shell.js";
import { defineTool, type ToolContext } from "./tool.js";

const TIMEOUT_MS = 20_000;
const MAX_LINES = 200;
const MAX_LINE_CHARS = 300;

export const searchTool = defineTool({
  name: "search",
  description:
    "Finds lines that match a regular expression, as path:line:text. Without a pattern it lists the files. " +
    "Files that git ignores are searched only when `path` names them.",
  input: z.object({
    pattern: z.string().optional().describe("A Perl-style regular expression"),
    path: z.string().optional().describe("A folder or file. Default: the whole workspace"),
    glob: z.string().optional().describe("Only these files, such as *.ts or src/**/*.py. No braces"),
    ignore_case: z.boolean().optional(),
  }),
  async run({ pattern, path = ".", glob, ignore_case }, toolContext) {
    const target = await confine(path, toolContext.roots);
    const query = [
      ...(ignore_case ? ["-i"] : []),
      ...(pattern ? ["-I", "-n", "-e", pattern] : ["-l", "-e", ""]),
      "--",
      await pathspec(target, glob),
    ];
    let found = await gitGrep(target.root, ["--exclude-standard", ...query], toolContext);
    if (found === "" && target.path !== target.root) found = await gitGrep(target.root, query, toolContext);
    if (found === "") return "No match.";
    const inWorkspace = target.root === (await confine(".", toolContext.roots)).root;
    return shorten(found, inWorkspace ? "" : `${target.root}/`);
  },
});

async function pathspec({ path, root }: ConfinedPath, glob: string | undefined): Promise<string> {
  const inside = relative(root, path);
  if (!(await lstat(path)).isDirectory() || !glob) return inside === "" ? "." : `:(literal)${inside}`;
  if (glob.startsWith("/") || glob.split("/").includes("..")) throw new Error("glob must stay below path.");
  const folder = inside === "" ? "" : `${inside.replace(/[\\*?[]/g, "\\$&")}/`;
  return `:(glob)${folder}${glob.includes("/") ? "" : "**/"}${glob}`;
}

/** Git skips links, pipes and binaries, and as a process it can be stopped inside a runaway pattern. */
async function gitGrep(
  root: string,
  query: string[],
  toolContext: ToolContext,
  syntax = "-P",
): Promise<string> {
  const env = { ...toolContext.env, GIT_CONFIG_GLOBAL: "/dev/null", GIT_CONFIG_NOSYSTEM: "1" };
  const git = ["git", "-C", root, "-c", "core.quotePath=false"];
  const argv = [...git, "grep", "--no-index", "--no-color", syntax, ...query];
  const result = await launch(argv, TIMEOUT_MS, { ...toolContext, env });
  if (result.ending !== "exited")
    throw new Error("The search took too long. Narrow it or simplify the pattern.");
  if (result.exitCode === 0 || result.exitCode === 1) return result.stdout.trimEnd();
  if (syntax === "-P" && result.stderr.includes("USE_LIBPCRE"))
    return gitGrep(root, query, toolContext, "-E");
  throw new Error(result.stderr.trim());
}

function shorten(found: string, prefix: string): string {
  const lines = found.split(/\r?\n/);
  const shown = lines
    .slice(0, MAX_LINES)
    .map((line) => prefix + (line.length > MAX_LINE_CHARS ? `${line.slice(0, MAX_LINE_CHARS)}…` : line));
  if (lines.length > MAX_LINES) shown.push(`[Only the first ${MAX_LINES} are shown. Narrow the search.]`);
  return shown.join("\n");
}
