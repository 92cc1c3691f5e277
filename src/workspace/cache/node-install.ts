import { posix } from "node:path";
import { z } from "zod";
import { pathMatcher } from "../../support/globs.js";
import { type Install, isAtOrBelow, type Manifests, resolveFrom, type Step } from "./step.js";

const words = (list: string): string[] => list.split(/\s+/);

export const NODE_LOCKFILES = words(
  "package-lock.json npm-shrinkwrap.json pnpm-lock.yaml yarn.lock bun.lock bun.lockb",
);
const SETTINGS = words(`.npmrc .yarnrc .yarnrc.yml .pnpmfile.cjs pnpm-workspace.yaml bunfig.toml
  .nvmrc .node-version .tool-versions mise.toml`);
const DEPENDENCY_FIELDS = words(`name dependencies devDependencies optionalDependencies peerDependencies
  peerDependenciesMeta dependenciesMeta bundleDependencies bundledDependencies overrides resolutions workspaces catalog
  catalogs pnpm patchedDependencies trustedDependencies allowScripts installConfig packageManager engines config bin msw`);
const REPLAYED_SCRIPTS = words("postinstall prepare");
const OTHER_SCRIPTS = words(
  "preinstall install prepublish preprepare postprepare dependencies pnpm:devPreinstall",
);

const INSTALL =
  /^(npm (ci|install|i|clean-install)|(pnpm|bun) (install|i)|bun ci|yarn( install)?)( -[\w=.,:@/-]+)*$/;
const INSTALLS_ELSEWHERE =
  /^(-g|-C|--(global|location|prefix|cwd|dir|modules-\w+|install-links|\w*config))(=|$)/;

const manifestSchema = z.looseObject({
  scripts: z.record(z.string(), z.unknown()).optional(),
  workspaces: z
    .union([z.array(z.string()), z.looseObject({ packages: z.array(z.string()).optional() })])
    .optional(),
});
type Manifest = z.infer<typeof manifestSchema>;

/** Recognises an install by npm, pnpm, Yarn or Bun whose result follows from manifests and lockfiles alone. */
export async function nodeInstall({ words: step, cwd }: Step, project: Manifests): Promise<Install | null> {
  if (!INSTALL.test(step.join(" ")) || step.some((word) => INSTALLS_ELSEWHERE.test(word))) return null;
  const manifests = await readManifests(project, cwd);
  const root = manifests?.get(cwd);
  if (!manifests || !root) return null;

  const parts = [...manifests].map(([dir, manifest]) => ({
    dir,
    // The project's own version changes with each release, and matters only where a sibling depends on it.
    fields: [...DEPENDENCY_FIELDS, ...(manifests.size > 1 ? ["version"] : [])].map(
      (field) => manifest[field],
    ),
  }));
  const settings = project.paths.filter((path) => SETTINGS.includes(posix.basename(path)));
  const settingsText = await Promise.all(settings.map((path) => project.read(path)));
  // These copy the project's own packages among the dependencies.
  if (/"injected"|inject-?workspace-?packages|install-links/i.test(JSON.stringify([parts, settingsText]))) {
    return null;
  }
  const local = parts.flatMap(({ dir, fields }) =>
    [...JSON.stringify(fields).matchAll(/"(?:file:|portal:|(?=\.\.?\/))([^"]+)"/g)]
      .filter(([, path = ""]) => !JSON.stringify(manifests.get(dir)?.bin ?? "").includes(`"${path}"`))
      .flatMap(([, path = ""]) => resolveFrom(dir, path) ?? []),
  );
  const isInput = (path: string): boolean =>
    ([...NODE_LOCKFILES, ...SETTINGS].includes(posix.basename(path)) &&
      isAtOrBelow(cwd, posix.dirname(path))) ||
    // Prisma's install script builds a client from the schema.
    /\.(patch|prisma)$|(^|\/)\.yarn\//.test(path) ||
    local.some((folder) => isAtOrBelow(path, folder));
  const inputs = { parts, files: project.versionsOf(isInput) };
  if (step.includes("--ignore-scripts")) return { inputs };

  for (const [dir, manifest] of manifests) {
    const unsplittable = scriptsOf(
      manifest,
      dir === cwd ? OTHER_SCRIPTS : [...OTHER_SCRIPTS, ...REPLAYED_SCRIPTS],
    );
    if (unsplittable.length > 0 || project.paths.includes(posix.join(dir, "binding.gyp"))) return null;
  }
  const replayed = scriptsOf(root, REPLAYED_SCRIPTS);
  if (replayed.length === 0) return { inputs };
  const manager = step[0] ?? "";
  // Yarn's versions disagree on which scripts an install runs.
  if (manager === "yarn" && project.paths.includes(posix.join(cwd, ".yarnrc.yml"))) return null;
  // The others can be asked whether scripts are switched off.
  if (manager === "bun" && /ignore-?scripts/i.test(settingsText.join())) return null;
  const rest = Object.fromEntries(
    Object.entries(root.scripts ?? {}).filter(([name]) => !replayed.includes(name)),
  );
  const run = replayed.map((name) => `${manager} run ${name}`).join(" && ");
  const command =
    manager === "bun" ? run : `[ "$(${manager} config get ignore-scripts)" = true ] || { ${run}; }`;
  const manifestWithout = JSON.stringify({ ...root, scripts: rest }, null, 2);
  return { inputs, scripts: { manifest: posix.join(cwd, "package.json"), manifestWithout, command } };
}

function scriptsOf({ scripts = {} }: Manifest, names: readonly string[]): string[] {
  return names.filter(
    (name) => name in scripts && !/^npx (-\S+ )*only-allow \w+$/.test(String(scripts[name])),
  );
}

/** The package at `cwd` and its workspace packages, by folder. Null when they cannot be told for sure. */
async function readManifests(project: Manifests, cwd: string): Promise<Map<string, Manifest> | null> {
  const dirs = project.paths.filter((path) => posix.basename(path) === "package.json").map(posix.dirname);
  for (const outer of dirs.filter((dir) => dir !== cwd && isAtOrBelow(cwd, dir))) {
    if ((await memberPatterns(project, outer)).length > 0) return null;
  }
  const isMember = pathMatcher(await memberPatterns(project, cwd));
  const manifests = new Map<string, Manifest>();
  for (const dir of dirs.filter((dir) => dir === cwd || isMember(posix.relative(`/${cwd}`, `/${dir}`)))) {
    const manifest = await readManifest(project, dir);
    if (manifest === null) return null;
    manifests.set(dir, manifest);
  }
  return manifests;
}

/** May name too many folders, which only makes reuse rarer. */
async function memberPatterns(project: Manifests, dir: string): Promise<string[]> {
  if (project.paths.includes(posix.join(dir, "pnpm-workspace.yaml"))) return ["**"];
  const declared = (await readManifest(project, dir))?.workspaces ?? [];
  const patterns = Array.isArray(declared) ? declared : (declared.packages ?? []);
  return patterns.filter((pattern) => !pattern.startsWith("!")).map((pattern) => posix.join(pattern, "."));
}

async function readManifest(project: Manifests, dir: string): Promise<Manifest | null> {
  try {
    return manifestSchema.parse(JSON.parse((await project.read(posix.join(dir, "package.json"))) ?? ""));
  } catch {
    return null;
  }
}
