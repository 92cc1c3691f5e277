// How a package.json installs, and how it runs chosen tests.
import { posix } from "node:path";
import { z } from "zod";
import { parseJson } from "../support/parse-json.js";
import type { Folder } from "./detect-folder.js";

const texts = z.record(z.string(), z.string().catch("")).catch({});
const manifestSchema = z
  .object({
    packageManager: z.string().catch(""),
    scripts: texts,
    dependencies: texts,
    devDependencies: texts,
  })
  .catch({ packageManager: "", scripts: {}, dependencies: {}, devDependencies: {} });

const LOCKFILES = {
  "pnpm-lock.yaml": "pnpm",
  "yarn.lock": "yarn",
  "bun.lock": "bun",
  "bun.lockb": "bun",
  "package-lock.json": "npm",
  "npm-shrinkwrap.json": "npm",
};
const EXEC: Readonly<Record<string, string>> = {
  npm: "npx --no-install",
  pnpm: "pnpm exec",
  yarn: "yarn run",
  bun: "bun run",
};

/** With what each needs to run once. A few tests would miss a coverage threshold. */
const RUNNERS = new Map([
  ["vitest", "vitest run --coverage.enabled=false"],
  ["jest", "jest --coverage=false --runTestsByPath"],
  ...["mocha", "ava", "borp", "tap", "tape", "jasmine"].map((name) => [name, name] as const),
]);
/** Flags that say how tests are loaded. The others choose tests, or report on them. */
const LOADING =
  /^(-c|-r|-u|--(config|require|import|loader|experimental-loader|preload|ui|timeout|env|environment))(=|$)/;
const MOST_SCRIPTS = 20;

export interface Package {
  readonly manager: string;
  readonly installCommand: string;
  readonly scripts: Readonly<Record<string, string>>;
  readonly dependencies: readonly string[];
}

export async function readPackage({ files, read }: Folder): Promise<Package | null> {
  const manifest = manifestSchema.parse(parseJson(await read("package.json")));
  const [, declared, major] = /^(npm|pnpm|yarn|bun)@(\d+)/.exec(manifest.packageManager) ?? [];
  // A lockfile of another manager is left over from before a switch.
  const locked = Object.entries(LOCKFILES).find(
    ([file, owner]) => files.has(file) && owner === (declared ?? owner),
  )?.[1];
  if (locked === undefined && !files.has("package.json")) return null;
  const manager = locked ?? declared ?? "npm";
  const isModernYarn = manager === "yarn" && (files.has(".yarnrc.yml") || Number(major) >= 2);
  const frozen =
    manager === "npm" ? "npm ci" : `${manager} install ${isModernYarn ? "--immutable" : "--frozen-lockfile"}`;
  return {
    manager,
    installCommand: locked ? frozen : `${manager} install`,
    scripts: manifest.scripts,
    dependencies: Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }),
  };
}

/** The runner itself, since a `test` script often also lints, and names every test. */
export async function nodeTestCommand(folder: Folder): Promise<string | undefined> {
  const found = await readPackage(folder);
  if (found === null) return undefined;
  const { manager, scripts, dependencies } = found;
  const steps = [
    ...stepsOf(scripts),
    ...[...RUNNERS.keys()].filter((name) => dependencies.includes(name)).map((name) => [name]),
  ];
  for (const words of steps) {
    // borp wraps Node's runner, and would add every file that its config lists.
    const isPlainBorp = words.includes("borp") && !folder.files.has("tsconfig.json");
    const command = forChosenFiles(isPlainBorp ? [...words, "--test"] : words, EXEC[manager] ?? "");
    if (command) return command;
  }
  return scripts.test && !scripts.test.includes("no test specified") ? `${manager} run test` : undefined;
}

/** The words of each command of the `test` script, and of the scripts that it names. */
function stepsOf(scripts: Package["scripts"]): string[][] {
  const names = new Set(["test"]);
  const steps: string[][] = [];
  for (const name of names) {
    for (const step of (scripts[name] ?? "").split(/&&|\|\||;/)) {
      const words = step.slice(0, 2000).match(/(?:[^\s"']|"[^"]*"|'[^']*')+/g) ?? [];
      const runsScripts = /^(npm|pnpm|yarn|bun|run-[sp]|npm-run-all)$/.test(words[0] ?? "");
      for (const word of runsScripts ? words.slice(1) : [])
        if (Object.hasOwn(scripts, word) && names.size < MOST_SCRIPTS) names.add(word);
      steps.push(words);
    }
  }
  return steps;
}

function forChosenFiles(words: readonly string[], exec: string): string | undefined {
  const variables = words.filter((word) => /^[A-Z_]+=/.test(word));
  const flags = words.flatMap((word, at) => {
    if (LOADING.test(word)) return word.includes("=") ? [word] : words.slice(at, at + 2);
    return word.startsWith("--experimental-") && !word.includes("coverage") ? [word] : [];
  });
  const line = (...start: string[]): string => [...variables, ...start, "{files}"].join(" ");
  if (words[0] === "bun" && words[1] === "test") return line("bun test", ...flags);
  if (words.includes("--test"))
    return line(
      words.includes("tsx") && !words.includes("node") ? `${exec} tsx` : "node",
      ...flags,
      "--test",
    );
  const runner = words
    .map((word) => RUNNERS.get(word.includes("node_modules/") ? posix.basename(word, ".js") : word))
    .find(Boolean);
  if (runner === undefined) return undefined;
  // Jest needs this of Node itself to load ES modules.
  const [forNode, own] = [flags.filter(isNodes), flags.filter((flag) => !isNodes(flag))];
  return line(...forNode.map((flag) => `NODE_OPTIONS=${flag}`), exec, runner, ...own);
}

function isNodes(flag: string): boolean {
  return flag === "--experimental-vm-modules";
}
