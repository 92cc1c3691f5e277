import { appendFile, mkdir } from "node:fs/promises";
import { homedir } from "node:os";
import { basename, dirname, isAbsolute, join } from "node:path";
import { isFile } from "../paths.js";
import { folderSetIn } from "./cache-settings.js";

export interface PackageCache {
  readonly path: string;
  /** The variable that moves this cache, where one moves nothing else. */
  readonly variable?: string;
  /** The tool would choose another folder, unless `variable` names this one. */
  readonly needsVariable?: boolean;
  /** The name of a file by which a project shows that it uses this cache. */
  readonly manifest?: RegExp;
  readonly isFile?: boolean;
  /** Its entries are installed programs, which the user's own work runs on. */
  readonly holdsToolchains?: boolean;
}

/** Where a tool's settings can move a cache. */
interface Setting {
  readonly keys: readonly string[];
  /** The user's files, the strongest first. */
  readonly files: readonly string[];
  /** The names of the project's files. */
  readonly inProject?: readonly string[];
}

const GRADLE_FOLDERS = ["caches", "wrapper", "daemon", "native", "jdks", "notifications", "workers", ".tmp"];

/** Only the download folders: the tools' settings and `bin` folders beside them stay read-only. */
export function packageCaches(env: Readonly<Record<string, string>>, projectDir?: string): PackageCache[] {
  const from = (variable: string, fallback: string): string => {
    const value = env[variable] ?? env[variable.toUpperCase()];
    return value && isAbsolute(value) ? value : fallback;
  };
  const firstIn = (files: readonly string[], keys: readonly string[]): string | undefined =>
    files.map((file) => folderSetIn(file, keys, env)).find(Boolean);
  const movable = (variable: string, usual: string, setting?: Setting): PackageCache => {
    const { keys = [], files = [], inProject = [] } = setting ?? {};
    const projectFiles = projectDir === undefined ? [] : inProject.map((name) => join(projectDir, name));
    const path = from(variable, firstIn(files, keys) ?? usual);
    // A commit or an agent wrote the project's settings, so a folder that they name stays shut.
    return { path, variable, needsVariable: firstIn(projectFiles, keys) !== undefined };
  };
  const fixed = (...paths: string[]): PackageCache[] => paths.map((path) => ({ path }));
  const usedWith = (manifest: RegExp, ...caches: PackageCache[]): PackageCache[] =>
    caches.map((one) => ({ ...one, manifest }));

  const mac = process.platform === "darwin";
  const home = from("HOME", homedir());
  const xdgCache = from("XDG_CACHE_HOME", join(home, ".cache"));
  const xdgConfig = from("XDG_CONFIG_HOME", join(home, ".config"));
  const xdgData = from("XDG_DATA_HOME", join(home, ".local/share"));
  const cache = mac ? join(home, "Library/Caches") : xdgCache;
  const configs = (name: string): string[] =>
    [xdgConfig, join(home, "Library/Preferences"), join(home, "Library/Application Support")]
      .slice(0, mac ? undefined : 1)
      .map((folder) => join(folder, name));

  const npmrc = [from("npm_config_userconfig", join(home, ".npmrc")), from("npm_config_globalconfig", "")];
  const npm = (key: string): Setting => ({ keys: [key], files: npmrc, inProject: [".npmrc"] });
  const pnpmHome = from(
    "PNPM_HOME",
    join(from("XDG_DATA_HOME", mac ? join(home, "Library") : xdgData), "pnpm"),
  );
  const usesPnpm = projectDir !== undefined && isFile(join(projectDir, "pnpm-lock.yaml"));
  // Version 10 reads npm's variables and files, and later versions their own.
  const pnpm = (name: string, usual: string): PackageCache[] =>
    [
      { prefix: "npm", files: [...npmrc, ...configs("pnpm/rc")] },
      { prefix: "pnpm", files: configs("pnpm/config.yaml") },
    ].flatMap(({ prefix, files }) => {
      const setting = { keys: [`${name}-dir`, `${name}Dir`], files };
      const found = movable(`${prefix}_config_${name}_dir`, usual, setting);
      // Left to choose, pnpm passes over a store on another mount, and downloads all into each workspace.
      // npm warns of variables that it does not know, so other projects go without.
      return usesPnpm ? [{ ...found, needsVariable: true }] : fixed(found.path);
    });
  const inHome = (key: string, name: string): Setting => ({
    keys: [key],
    files: [join(home, name)],
    inProject: [name],
  });
  const pip = [
    from("PIP_CONFIG_FILE", ""),
    ...configs("pip/pip.conf"),
    join(home, ".pip/pip.conf"),
    "/etc/pip.conf",
  ];
  const uv = [from("UV_CONFIG_FILE", join(xdgConfig, "uv/uv.toml")), "/etc/uv/uv.toml"];
  const goEnv = [from("GOENV", ""), ...configs("go/env")];
  const go = from("GOPATH", firstIn(goEnv, ["GOPATH"]) ?? join(home, "go")).split(":")[0] ?? "";
  const cargo = from("CARGO_HOME", join(home, ".cargo"));
  const rustup = from("RUSTUP_HOME", join(home, ".rustup"));
  const gradle = from("GRADLE_USER_HOME", join(home, ".gradle"));
  const maven =
    firstIn([join(home, ".m2/settings.xml")], ["localRepository"]) ?? join(home, ".m2/repository");

  return [
    ...usedWith(
      /^package\.json$/,
      movable("npm_config_cache", join(home, ".npm"), npm("cache")),
      // What install scripts download. Tests need it later, so it cannot go to one workspace's scratch folder.
      movable("PUPPETEER_CACHE_DIR", join(home, ".cache/puppeteer")),
    ),
    ...usedWith(
      /^(playwright\.config\.\w+)$/,
      ...fixed(from("PLAYWRIGHT_BROWSERS_PATH", join(cache, "ms-playwright"))),
    ),
    ...usedWith(/^cypress\.(config\.\w+|json)$/, movable("CYPRESS_CACHE_FOLDER", join(cache, "Cypress"))),
    movable("electron_config_cache", join(cache, "electron")),
    movable("npm_config_devdir", join(cache, "node-gyp"), npm("devdir")),
    ...usedWith(/^(pnpm-lock\.yaml|yarn\.lock)$/, movable("COREPACK_HOME", join(xdgCache, "node/corepack"))),
    ...usedWith(
      /^pnpm-(lock|workspace)\.yaml$/,
      ...pnpm("store", join(pnpmHome, "store")),
      ...pnpm("cache", join(cache, "pnpm")),
      // The version of pnpm that `packageManager` pins.
      ...fixed(join(pnpmHome, ".tools"), join(pnpmHome, "package-manager-store")),
    ),
    ...usedWith(
      /^yarn\.lock$/,
      movable("YARN_CACHE_FOLDER", join(cache, mac ? "Yarn" : "yarn"), inHome("cache-folder", ".yarnrc")),
      ...fixed(firstIn([join(home, ".yarnrc.yml")], ["cacheFolder"]) ?? ""),
    ),
    ...usedWith(
      /^\.yarnrc\.yml$/,
      movable("YARN_GLOBAL_FOLDER", join(home, ".yarn/berry"), inHome("globalFolder", ".yarnrc.yml")),
    ),
    ...usedWith(
      /^bun\.lockb?$/,
      movable("BUN_INSTALL_CACHE_DIR", join(from("BUN_INSTALL", join(home, ".bun")), "install/cache"), {
        keys: ["dir"],
        files: [join(xdgConfig, ".bunfig.toml"), join(home, ".bunfig.toml")],
      }),
    ),
    ...usedWith(/^deno\.jsonc?$/, movable("DENO_DIR", join(cache, "deno"))),
    ...usedWith(
      /^(pyproject\.toml|setup\.py|requirements\.txt)$/,
      movable("PIP_CACHE_DIR", join(cache, "pip"), { keys: ["cache-dir", "cache_dir"], files: pip }),
    ),
    ...usedWith(
      /^(uv\.(lock|toml)|\.python-version)$/,
      movable("UV_CACHE_DIR", join(xdgCache, "uv"), {
        keys: ["cache-dir"],
        files: uv,
        inProject: ["uv.toml"],
      }),
      // A virtual environment links to its Python, which must therefore outlast the init command.
      // `uv python install` also writes to one that is there.
      movable("UV_PYTHON_INSTALL_DIR", join(xdgData, "uv/python")),
    ),
    ...usedWith(
      /^poetry\.lock$/,
      movable("POETRY_CACHE_DIR", join(cache, "pypoetry"), {
        keys: ["cache-dir"],
        files: configs("pypoetry/config.toml"),
        inProject: ["poetry.toml"],
      }),
    ),
    ...usedWith(/^pdm\.lock$/, movable("PDM_CACHE_DIR", join(cache, "pdm"))),
    ...usedWith(/^Pipfile$/, movable("PIPENV_CACHE_DIR", join(cache, "pipenv"))),
    ...usedWith(/^\.pre-commit-config\.yaml$/, movable("PRE_COMMIT_HOME", join(xdgCache, "pre-commit"))),
    ...usedWith(
      /^go\.mod$/,
      movable("GOCACHE", join(cache, "go-build"), { keys: ["GOCACHE"], files: goEnv }),
      movable("GOMODCACHE", join(go, "pkg/mod"), { keys: ["GOMODCACHE"], files: goEnv }),
      ...fixed(join(go, "pkg/sumdb")),
    ),
    movable("GOLANGCI_LINT_CACHE", join(cache, "golangci-lint")),
    ...usedWith(/^composer\.json$/, movable("COMPOSER_CACHE_DIR", join(cache, "composer"))),
    ...usedWith(/^Gemfile$/, movable("BUNDLE_USER_CACHE", join(home, ".bundle/cache"))),
    ...usedWith(/^mix\.exs$/, ...fixed(from("HEX_HOME", join(home, ".hex")))),
    ...usedWith(/\.[cf]sproj$/, movable("NUGET_PACKAGES", join(home, ".nuget/packages"))),
    ...usedWith(/^pom\.xml$/, ...fixed(maven)),
    ...usedWith(/^mvnw$/, ...fixed(join(from("MAVEN_USER_HOME", join(home, ".m2")), "wrapper"))),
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
      /^rust-toolchain(\.toml)?$/,
      { path: join(rustup, "toolchains"), holdsToolchains: true },
      ...fixed(...["downloads", "tmp", "update-hashes"].map((name) => join(rustup, name))),
    ),
    ...usedWith(
      /^(build|settings)\.gradle(\.kts)?$/,
      ...fixed(...GRADLE_FOLDERS.map((name) => join(gradle, name))),
    ),
  ].filter(({ path }) => path !== "");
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
  for (const { path, manifest, isFile: asFile } of packageCaches(env)) {
    if (!names.some((name) => manifest?.test(name))) continue;
    try {
      await mkdir(asFile ? dirname(path) : path, { recursive: true });
      if (asFile) await appendFile(path, "");
    } catch {
      // Then the tool could not have made it without a sandbox either.
    }
  }
}
