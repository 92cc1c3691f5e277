import { lutimes } from "node:fs/promises";
import { basename } from "node:path";
import type { Launcher, Place } from "../process/launcher.js";
import { below, toRaw } from "../support/bytes.js";
import { fingerprint } from "../support/hash.js";
import { clip, printable } from "../support/text.js";
import { findEntry, type PinnedEntry } from "./cache/entries.js";
import { type Cache, copyPackages, fitsInto, restoreLockfiles, storePackages } from "./cache/packages.js";
import { type InstallPlan, planInstall } from "./cache/plan.js";
import { Manifests } from "./cache/step.js";
import type { Checkout } from "./checkout.js";
import { git } from "./git.js";
import { ensureFolder, readInside, statInside, writeInside } from "./inside.js";
import { InitFailedError, type TaskBase } from "./workspace.js";

export interface InitOptions {
  readonly launcher: Launcher;
  /** The init command's environment, free of secrets. */
  readonly env: Readonly<Record<string, string>>;
  readonly initTimeoutMs: number;
}

type Shell = (command: string) => Promise<void>;

/** Variables that change what an install makes. The rest differ from terminal to terminal. */
const SHAPES_INSTALL = /^(PATH$|NODE_|npm_config_|YARN_|PNPM_|BUN_|PIP_|UV_|PYTHON|PYENV_|CC$|CXX$|CFLAGS$)/i;

/** Runs init commands, and spares them the installs that the cache can supply. */
export class Initialiser {
  /** Tasks prepared ahead wait for an install under way, so that they can reuse it. */
  private readonly installing = new Map<string, Promise<unknown>>();

  constructor(
    private readonly options: InitOptions,
    private readonly cache: Cache,
  ) {}

  /** Returns packages that the work tree lacks: each copy takes them straight from the cache. */
  async run(
    base: TaskBase,
    checkout: Checkout,
    place: Place,
    signal: AbortSignal,
  ): Promise<PinnedEntry | null> {
    const command = base.initCommand ?? "";
    const shell = this.shellIn(place, base, signal);
    const plan = (await hasPackageInSubmodule(checkout))
      ? null
      : await planInstall(command, new Manifests(checkout));
    if (plan === null) return shell(command).then(() => null);

    const shapingEnv = Object.entries(this.options.env).filter(([name]) => SHAPES_INSTALL.test(name));
    const machine = [process.platform, process.arch, process.version, Object.fromEntries(shapingEnv)];
    const key = fingerprint([command, plan.inputs, base.env ?? {}, machine]);
    const queue = base.carve === undefined ? key : `${key} ${checkout.commit}`;
    const turn = Promise.allSettled([this.installing.get(queue)]).then(async () => {
      const reused = await this.reuse(key, base, checkout);
      if (reused !== null) return { entry: reused, rest: plan.afterReuse };
      await install(plan, checkout.dir, shell);
      return { entry: await storePackages(this.cache, key, checkout, plan), rest: plan.afterInstall };
    });
    this.installing.set(queue, turn);
    const { entry, rest } = await turn;
    if (rest === "") return entry;
    if (entry !== null) await copyPackages(entry, checkout.dir).finally(entry.release);
    await shell(rest);
    return null;
  }

  private async reuse(key: string, base: TaskBase, checkout: Checkout): Promise<PinnedEntry | null> {
    // A dependency's install script can read the project. So packages go only to commits that descend from
    // the one they were installed at, and those of a carved task never come from uncarved code.
    const isPast = async (commit: string): Promise<boolean> =>
      commit === checkout.commit ||
      (base.carve === undefined && isAncestor(base.repo, commit, checkout.commit));
    const entry = await findEntry(this.cache, key, isPast);
    if (entry === null) return null;
    if (!(await fitsInto(entry, checkout.dir))) return entry.release().then(() => null);
    await restoreLockfiles(entry, checkout.dir);
    if (entry.folders.some((folder) => basename(folder) === "target")) await touchAll(checkout);
    return entry;
  }

  private shellIn(place: Place, base: TaskBase, signal: AbortSignal): Shell {
    const { launcher, initTimeoutMs } = this.options;
    const env = { ...this.options.env, ...base.env };
    let timeoutMs = initTimeoutMs;
    return async (command) => {
      signal.throwIfAborted();
      const result = await launcher.run({ argv: ["/bin/sh", "-c", command], place, env, timeoutMs, signal });
      signal.throwIfAborted();
      timeoutMs = Math.max(1, timeoutMs - result.durationMs);
      await ensureFolder(place.dir);
      if (result.ending === "exited" && result.exitCode === 0) return;
      const endings = {
        exited: result.exitCode === null ? "was killed" : `exited with ${result.exitCode}`,
        "timed-out": `did not finish within ${initTimeoutMs / 1000} s`,
        aborted: "was stopped",
        "not-started": "could not start",
      };
      const output = clip(printable(`${result.stdout}\n${result.stderr}`).trim(), 2000);
      throw new InitFailedError(
        `The init command \`${base.initCommand}\` ${endings[result.ending]}.\n${output}\n${result.denial ?? ""}`.trim(),
      );
    };
  }
}

async function install({ install: command, scripts }: InstallPlan, dir: string, shell: Shell): Promise<void> {
  const manifest = scripts && (await readInside(dir, toRaw(scripts.manifest)));
  if (!scripts || !manifest) return shell(command);
  await writeInside(dir, toRaw(scripts.manifest), Buffer.from(scripts.manifestWithout));
  await shell(command);
  await writeInside(dir, toRaw(scripts.manifest), manifest);
}

/** An install may write inside it, where the cache does not look. */
async function hasPackageInSubmodule({ dir, submodules }: Checkout): Promise<boolean> {
  const manifests = await Promise.all(submodules.map((path) => statInside(dir, `${path}/package.json`)));
  return manifests.some((stats) => stats !== null);
}

/** Cargo goes by file times, and this commit may have been checked out before the cached one was built. */
async function touchAll({ dir, tracked }: Checkout): Promise<void> {
  const now = new Date();
  for (const path of tracked.keys()) await lutimes(below(dir, path), now, now);
}

/** False too when the repository lacks `earlier`. */
function isAncestor(repo: string, earlier: string, later: string): Promise<boolean> {
  return git(repo, ["merge-base", "--is-ancestor", "--end-of-options", earlier, later]).then(
    () => true,
    () => false,
  );
}
