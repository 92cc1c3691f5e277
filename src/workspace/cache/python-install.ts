import { posix } from "node:path";
import { type Install, type Manifests, resolveFrom, type Step } from "./step.js";

const MAKES_VENV = /^(python[\d.]* -m (venv|virtualenv)|virtualenv|uv venv)( |$)/;
const PIP = /^(?:(?<venv>\S+)\/bin\/)?(?:pip[\d.]*|python[\d.]* -m pip|(?<uv>uv) pip) install (?<args>.+)$/;
/** These bring an environment into line with a lockfile, and leave alone what already is. */
const SYNCS = /^(uv sync|(poetry|pipenv|pdm) (install|sync))( |$)/;
const LOCKFILE = /(^|\/)((uv|poetry|pdm|Pipfile)\.lock|Pipfile|(uv|poetry)\.toml|\.python-version)$/;
const NAMES_FILE = /^(?:-r|-c|--requirement=?|--constraint=?)(.*)$/;
const INSTALLS_ELSEWHERE = /^(-t|--(target|prefix|root|user|system|python|src))(=|$)/;
/** A folder, an archive or a group of the project: what it holds can change with any commit. */
const LOCAL = /^(-e|-f|--(editable|find-links|group))|^\.|^[^:]*\/|file:|\.(whl|zip|gz|toml)$/;
const PROJECT_FILE =
  /(^|\/)(pyproject\.toml|setup\.(py|cfg)|[^/]*requirements[^/]*\.(txt|in)|requirements\/.*)$/;

/** Recognises making a virtual environment in the work tree, and installing into it with pip. */
export async function pythonInstall(
  { words, cwd, inVenv }: Step,
  project: Manifests,
): Promise<Install | null> {
  const line = words.join(" ");
  if (MAKES_VENV.test(line)) {
    if (words.some((word) => resolveFrom(cwd, word) === null)) return null;
    return { inputs: project.versionsOf((path) => /(^|\/)\.(python-version|tool-versions)$/.test(path)) };
  }
  const { venv, uv, args } = PIP.exec(line)?.groups ?? {};
  const intoWorkTree = venv === undefined ? inVenv || uv !== undefined : resolveFrom(cwd, venv) !== null;
  if (args === undefined || !intoWorkTree) return null;

  const files = new Map<string, string>();
  const requirements = await expand(args.split(" "), cwd, project, files);
  if (requirements === null || requirements.some((word) => INSTALLS_ELSEWHERE.test(word))) return null;
  const installsProject = requirements.some((word) => LOCAL.test(word));
  for (const path of installsProject ? project.paths.filter((path) => PROJECT_FILE.test(path)) : []) {
    files.set(path, ((await project.read(path)) ?? "").replace(/^version\s*=.*$/m, ""));
  }
  return { inputs: [...files], installsProject };
}

export function pythonSync({ words }: Step, project: Manifests): Install | null {
  if (!SYNCS.test(words.join(" "))) return null;
  const inputs = project.versionsOf((path) => LOCKFILE.test(path) || PROJECT_FILE.test(path));
  return { inputs, installsProject: true };
}

/** Replaces each `-r FILE` by the words in it, and notes the file in `files`. Null when one is not in the commit. */
async function expand(
  words: readonly string[],
  cwd: string,
  project: Manifests,
  files: Map<string, string>,
): Promise<string[] | null> {
  const expanded: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const word = words[at] ?? "";
    const attached = NAMES_FILE.exec(word)?.[1];
    if (attached === undefined) {
      expanded.push(word);
      continue;
    }
    const path = resolveFrom(cwd, attached || (words[++at] ?? ""));
    const text = path === null ? null : await project.read(path);
    // A NUL means UTF-16, which pip reads and this does not.
    if (path === null || text === null || text.includes("\0")) return null;
    if (files.has(path)) continue;
    files.set(path, text);
    const inner = await expand(
      text.replace(/(^|\s)#.*$/gm, " ").split(/\s+/),
      posix.dirname(path),
      project,
      files,
    );
    if (inner === null) return null;
    expanded.push(...inner);
  }
  return expanded;
}
