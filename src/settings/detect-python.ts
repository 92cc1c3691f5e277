// The command that installs a Python project together with what its tests need.
import { parse } from "smol-toml";
import { z } from "zod";
import { shellQuote } from "../support/text.js";

// Environments stay inside the work tree, since only that is copied for each attempt.
const PIP = "python3 -m venv .venv && .venv/bin/pip install";
const FOR_TESTS = /^(tests?|testing)$/i;
const FOR_DEVELOPERS = /^(dev|develop|development)$/i;
const REQUIREMENTS = /^(?:requirements[-_./](\w+)|(\w+)[-_/]requirements)\.txt$/;

const table = <T extends z.ZodType>(value: T) => z.record(z.string(), value).catch({});
const list = z.array(z.union([z.string(), z.object({ "include-group": z.string() })])).catch([]);
const optional = <T extends z.ZodRawShape>(shape: T) => z.object(shape).optional().catch(undefined);
const pyprojectSchema = z.object({
  "build-system": optional({}),
  project: optional({ "optional-dependencies": table(list) }),
  "dependency-groups": table(list),
  tool: optional({
    poetry: optional({ group: table(z.object({ optional: z.boolean().catch(false) })), extras: table(list) }),
    hatch: optional({ envs: table(z.object({ dependencies: list })) }),
    pdm: optional({ "dev-dependencies": table(list) }),
    uv: optional({ "dev-dependencies": list }),
  }),
});
type Pyproject = z.infer<typeof pyprojectSchema>;

/** `read` gives an empty text for a file that is not there. */
export async function pythonInstaller(
  files: ReadonlySet<string>,
  read: (path: string) => Promise<string>,
): Promise<string | null> {
  const pyproject = readPyproject(await read("pyproject.toml"));
  const { project, tool, "dependency-groups": groups } = pyproject;
  const setup = `${await read("setup.py")}\n${await read("setup.cfg")}`;
  const extras = forTests([
    ...Object.keys({ ...project?.["optional-dependencies"], ...tool?.poetry?.extras }),
    ...extrasInSetup(setup),
  ]);
  const flags = (flag: string, names: string[]): string => names.map((name) => ` --${flag} ${name}`).join("");

  if (files.has("uv.lock")) {
    // uv installs the group `dev` unasked.
    const wanted = Object.keys(groups).filter((name) => FOR_TESTS.test(name));
    return `uv sync --frozen${flags("group", wanted)}${flags("extra", extras)}`;
  }
  if (files.has("poetry.lock") || (tool?.poetry && !files.has("requirements.txt"))) {
    const left = Object.entries(tool?.poetry?.group ?? {}).filter(([, group]) => group.optional);
    const wanted = forTests(left.map(([name]) => name));
    return `POETRY_VIRTUALENVS_IN_PROJECT=true poetry install${flags("with", wanted)}${flags("extras", extras)}`;
  }
  if (files.has("Pipfile.lock")) return "PIPENV_VENV_IN_PROJECT=1 pipenv sync --dev";
  if (files.has("Pipfile")) return "PIPENV_VENV_IN_PROJECT=1 pipenv install --dev";

  const purposeOf = (path: string): string => REQUIREMENTS.exec(path)?.slice(1).join("") ?? "";
  const purposes = forTests([...files].map(purposeOf));
  const lists = [...files].filter(
    (path) => path === "requirements.txt" || purposes.includes(purposeOf(path)),
  );
  const isPackage =
    files.has("setup.py") ||
    (files.has("pyproject.toml") &&
      (!files.has("requirements.txt") || pyproject["build-system"] !== undefined));
  if (!isPackage && lists.length === 0) return null;
  const named = namedForTests(pyproject);
  const declared = [named, extras.map((name) => project?.["optional-dependencies"][name])];
  const listed = JSON.stringify([declared, await Promise.all(lists.map(read))]);
  const words = [
    ...lists.toSorted((a, b) => a.length - b.length).flatMap((path) => ["-r", path]),
    ...(isPackage ? ["-e", extras.length > 0 ? `.[${extras.join(",")}]` : "."] : []),
    ...named,
    ...(!/pytest/i.test(listed) && (await usesPytest(files, read)) ? ["pytest"] : []),
  ];
  return `${PIP} ${words.map(shellQuote).join(" ")}`;
}

/** What is meant for developers also holds linters and doc tools, so it is the second choice. */
function forTests(names: readonly string[]): string[] {
  const tests = names.filter((name) => FOR_TESTS.test(name));
  return [...new Set(tests.length > 0 ? tests : names.filter((name) => FOR_DEVELOPERS.test(name)))];
}

/** By name, because `pip install --group` needs a recent pip, and fails on commits from before the group. */
function namedForTests({ tool, "dependency-groups": declared }: Pyproject): string[] {
  const envs = Object.entries(tool?.hatch?.envs ?? {}).map(([name, env]) => [
    name === "default" ? "dev" : name.replace(/^hatch-/, ""),
    env.dependencies,
  ]);
  const groups: typeof declared = {
    ...(tool?.uv && { dev: tool.uv["dev-dependencies"] }),
    ...Object.fromEntries(envs),
    ...tool?.pdm?.["dev-dependencies"],
    ...declared,
  };
  const wanted = new Set(forTests(Object.keys(groups)));
  const requirements = new Set<string>();
  for (const name of wanted) {
    for (const entry of groups[name] ?? []) {
      if (typeof entry !== "string") wanted.add(entry["include-group"]);
      else if (/^\w/.test(entry))
        requirements.add(entry.includes(";") || entry.includes("@") ? entry : entry.replaceAll(" ", ""));
    }
  }
  return [...requirements];
}

function extrasInSetup(text: string): string[] {
  const start = text.search(/extras_require/i);
  return start < 0
    ? []
    : [...text.slice(start).matchAll(/["'](\w+)["'][ \t]*:|^[ \t]*(\w+)[ \t]*=/gm)].map((match) =>
        match.slice(1).join(""),
      );
}

export async function usesPytest(
  files: ReadonlySet<string>,
  read: (path: string) => Promise<string>,
): Promise<boolean> {
  const paths = [...files];
  if (paths.some((path) => /(^|\/)(conftest\.py|pytest\.ini)$/.test(path))) return true;
  const tests = paths.filter((path) => /(^|\/)test_\w+\.py$|_test\.py$/.test(path)).slice(0, 5);
  const texts = await Promise.all(["pyproject.toml", "setup.cfg", "setup.py", "tox.ini", ...tests].map(read));
  return texts.some((text) => /pytest|^def test_/m.test(text));
}

function readPyproject(text: string): Pyproject {
  try {
    return pyprojectSchema.parse(parse(text));
  } catch {
    return { "dependency-groups": {} };
  }
}
