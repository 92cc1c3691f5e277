import { appendFile, mkdir } from "node:fs/promises";
import { homedir } from "node:os";
import { basename, dirname, isAbsolute, join } from "node:path";

export interface PackageCache {
  readonly path: string;
  /** The variable that moves this cache, where one moves nothing else. */
  readonly variable?: string;
  /** The name of a file by which a project shows that it uses this cache. */
  readonly manifest?: RegExp;
  readonly isFile?: boolean;
}

const GRADLE_FOLDERS = ["caches", "wrapper", "daemon", "native", "jdks", "notifications", "workers", ".tmp"];

/** Only the download folders: the tools' settings and `bin` folders beside them stay read-only. */
export function packageCaches(env: Readonly<Record<string, string>>): PackageCache[] {
  const from = (variable: string, fallback: string): string => {
    const value = env[variable] ?? env[variable.toUpperCase()];
    return value && isAbsolute(value) ? value : fallback;
  };
  const movable = (variable: string, path: string): PackageCache => ({
    path: from(variable, path),
    variable,
  });

  const mac = process.platform === "darwin";
  const home = from("HOME", homedir());
  const xdgCache = from("XDG_CACHE_HOME", join(home, ".cache"));
  const cache = mac ? join(home, "Library/Caches") : xdgCache;
  const data = from("XDG_DATA_HOME", join(home, mac ? "Library" : ".local/share"));
  const cargo = from("CARGO_HOME", join(home, ".cargo"));
  const gradle = from("GRADLE_USER_HOME", join(home, ".gradle"));
  const go = from("GOPATH", join(home, "go")).split(":")[0] ?? "";

  const fixed = (...paths: string[]): PackageCache[] => paths.map((path) => ({ path }));
  const usedWith = (manifest: RegExp, ...caches: PackageCache[]): PackageCache[] =>
    caches.map((one) => ({ ...one, manifest }));

  return [
    ...usedWith(/^package-lock\.json$/, movable("npm_config_cache", join(home, ".npm"))),
    movable("npm_config_devdir", join(cache, "node-gyp")),
    ...usedWith(/^(pnpm-lock\.yaml|yarn\.lock)$/, movable("COREPACK_HOME", join(xdgCache, "node/corepack"))),
    ...usedWith(/^pnpm-(lock|workspace)\.yaml$/, ...fixed(join(data, "pnpm/store"), join(cache, "pnpm"))),
    ...usedWith(/^yarn\.lock$/, movable("YARN_CACHE_FOLDER", join(cache, mac ? "Yarn" : "yarn"))),
    ...usedWith(/^\.yarnrc\.yml$/, movable("YARN_GLOBAL_FOLDER", join(home, ".yarn/berry"))),
    ...usedWith(/^bun\.lockb?$/, movable("BUN_INSTALL_CACHE_DIR", join(home, ".bun/install/cache"))),
    ...usedWith(/^deno\.jsonc?$/, movable("DENO_DIR", join(cache, "deno"))),
    ...usedWith(
      /^(pyproject\.toml|setup\.py|requirements\.txt)$/,
      movable("PIP_CACHE_DIR", join(cache, "pip")),
    ),
    ...usedWith(/^uv\.lock$/, movable("UV_CACHE_DIR", join(xdgCache, "uv"))),
    ...usedWith(/^poetry\.lock$/, movable("POETRY_CACHE_DIR", join(cache, "pypoetry"))),
    ...usedWith(
      /^go\.mod$/,
      movable("GOCACHE", join(cache, "go-build")),
      movable("GOMODCACHE", join(go, "pkg/mod")),
      ...fixed(join(go, "pkg/sumdb")),
    ),
    ...usedWith(/^composer\.json$/, movable("COMPOSER_CACHE_DIR", join(cache, "composer"))),
    ...usedWith(/\.[cf]sproj$/, movable("NUGET_PACKAGES", join(home, ".nuget/packages"))),
    ...usedWith(/^pom\.xml$/, ...fixed(join(home, ".m2/repository"))),
    ...usedWith(/^mvnw$/, ...fixed(join(home, ".m2/wrapper"))),
    ...usedWith(
      /^Cargo\.toml$/,
      ...fixed(join(cargo, "registry"), join(cargo, "git")),
      // Cargo's locks. Without them, it would unpack a crate twice at once.
      ...[".package-cache", ".package-cache-mutate"].map((name) => ({
        path: join(cargo, name),
        isFile: true,
      })),
    ),
    ...fixed(join(cargo, ".global-cache")),
    ...usedWith(
      /^(build|settings)\.gradle(\.kts)?$/,
      ...fixed(...GRADLE_FOLDERS.map((name) => join(gradle, name))),
    ),
  ];
}

/**
 * Makes the caches that a project with these files uses, as its tools would on their first run. In the sandbox
 * they cannot, so they would fail, or download everything again for each attempt.
 */
export async function makeCachesFor(
  paths: Iterable<string>,
  env: Readonly<Record<string, string>>,
): Promise<void> {
  if (!env.HOME) return;
  const names = [...new Set([...paths].map((path) => basename(path)))];
  for (const { path, manifest, isFile } of packageCaches(env)) {
    if (!names.some((name) => manifest?.test(name))) continue;
    try {
      await mkdir(isFile ? dirname(path) : path, { recursive: true });
      if (isFile) await appendFile(path, "");
    } catch {
      // Then the tool could not have made it without a sandbox either.
    }
  }
}
