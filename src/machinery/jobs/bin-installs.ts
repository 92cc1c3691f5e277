import { delimiter, join, posix } from "node:path";
import { shellQuote } from "../../support/text.js";
import type { BinInstall, TaskBase } from "../../workspace/workspace.js";

/** Below `.git`, programs are copied with the workspace, and neither a diff nor a linter sees them. */
const TOOLS = ".git/tools";

/** Makes the init command install the task's programs first, and find them on its PATH. */
export function withInstallsInInit(base: TaskBase): TaskBase {
  const { binInstalls = [], initCommand = "" } = base;
  if (binInstalls.length === 0) return base;
  const path = foldersOf(binInstalls).map((folder) => `"$PWD"/${shellQuote(folder)}:`);
  const lines = [
    `export PATH=${path.join("")}"$PATH"`,
    `mkdir -p ${TOOLS} || exit`,
    ...binInstalls.map(install),
    initCommand,
  ];
  return { ...base, initCommand: lines.join("\n").trimEnd() };
}

/** The task's variables for the workspace `dir`, with its programs ahead of `path`. */
export function taskEnv(
  { env, binInstalls = [] }: TaskBase,
  dir: string,
  path: string | undefined,
): Record<string, string> {
  if (binInstalls.length === 0) return { ...env };
  const own = foldersOf(binInstalls).map((folder) => join(dir, folder));
  return { ...env, PATH: [...own, ...(path ? [path] : [])].join(delimiter) };
}

function foldersOf(installs: readonly BinInstall[]): string[] {
  return [...new Set(installs.map(({ binPath }) => posix.dirname(posix.join(TOOLS, binPath))))];
}

function install({ name, installScript, binPath }: BinInstall): string {
  const complaint = shellQuote(`The installScript of ${name} left no program at ${binPath}.`);
  return [
    `(cd ${TOOLS} && INSTALL_DIR="$PWD" /bin/sh -c ${shellQuote(installScript)}) || exit`,
    `test -x ${shellQuote(posix.join(TOOLS, binPath))} || { printf '%s\\n' ${complaint}; exit 1; }`,
  ].join("\n");
}
