import { cargoBuild } from "./cargo-build.js";
import { nodeInstall } from "./node-install.js";
import { pythonInstall, pythonSync } from "./python-install.js";
import { type Install, type Manifests, resolveFrom } from "./step.js";

/** An init command, split into an install that later commits can reuse, and what must run on each. */
export interface InstallPlan {
  readonly install: string;
  readonly inputs: readonly unknown[];
  readonly scripts: Install["scripts"];
  /** Empty when nothing is left to run. */
  readonly afterInstall: string;
  readonly afterReuse: string;
  /** `afterReuse` writes again whatever `install` wrote outside its package folders. */
  readonly redoesSideEffects: boolean;
}

/** Words that a shell takes as they stand, bare or in quotes. */
const PLAIN_WORD = /^(?:[\w@%+=:,./[\]-]|"[\w@%+=:,./[\]<>~-]*"|'[\w@%+=:,./[\]<>~-]*')+$/;

/** Null unless the command begins with steps that are recognisably just an install. */
export async function planInstall(command: string, project: Manifests): Promise<InstallPlan | null> {
  // With `||`, a failed install is not the end, and only the whole command says what happens then.
  if (command.includes("||")) return null;
  const steps = command.split("&&");
  const repeated: string[] = [];
  const installs: Install[] = [];
  let cwd = ".";
  let inVenv = false;
  let withoutNode = true;
  let taken = 0;
  for (const step of steps) {
    const words = plainWords(step);
    if (words === null) break;
    const [program, argument = ""] = words;
    const folder = program === "cd" && words.length === 2 ? resolveFrom(cwd, argument) : null;
    const activates =
      /^(\.|source) \S+\/bin\/activate$/.test(words.join(" ")) && resolveFrom(cwd, argument) !== null;
    const leadsToBuild = words.join(" ") === "cargo fetch" && /^\s*cargo /.test(steps[taken + 1] ?? "");
    if (folder !== null || activates || leadsToBuild) {
      cwd = folder ?? cwd;
      inVenv ||= activates;
      repeated.push(step);
      taken++;
      continue;
    }
    const at = { words, cwd, inVenv };
    const node = await nodeInstall(at, project);
    // What these write beside their packages would keep an earlier install out of the cache.
    const whole = installs.length === 0 ? (pythonSync(at, project) ?? cargoBuild(at, project)) : null;
    const install = node ?? whole ?? (await pythonInstall(at, project));
    if (install === null) break;
    withoutNode &&= node === null;
    installs.push(install);
    taken++;
    // What follows may rely on the project's own code being in place.
    if (install.scripts || install.installsProject) break;
  }
  const last = installs.at(-1);
  if (last === undefined) return null;

  const chain = (parts: readonly string[]): string =>
    parts.length > 0 ? [...repeated, ...parts].join("&&") : "";
  const variables = /^\s*(\w+=\S*\s+)+/.exec(steps[taken - 1] ?? "")?.[0];
  const scripts = last.scripts
    ? [`(${variables ? `export ${variables}; ` : ""}${last.scripts.command})`]
    : [];
  const rest = [...scripts, ...steps.slice(taken)];
  return {
    install: steps.slice(0, taken).join("&&").trim(),
    inputs: installs.map((install) => install.inputs),
    scripts: last.scripts,
    afterInstall: chain(rest),
    afterReuse: chain(last.installsProject ? steps.slice(taken - 1) : rest),
    redoesSideEffects: withoutNode && last.installsProject === true,
  };
}

/** Without the variables that lead the step. Null when the shell would do more than run one program. */
function plainWords(step: string): string[] | null {
  const words = step.trim().split(/[ \t]+/);
  if (!words.every((word) => PLAIN_WORD.test(word))) return null;
  const program = words.findIndex((word) => !/^\w+=/.test(word));
  return program < 0 ? null : words.slice(program).map((word) => word.replace(/["']/g, ""));
}
