import { makeCachesFor } from "../process/sandbox/package-caches.js";
import { Bin } from "./bin.js";
import { trimCache } from "./cache/entries.js";
import { type Checkout, checkOut, notesOn } from "./checkout.js";
import { openCopy, type Template } from "./copy.js";
import { workRoot } from "./folders.js";
import { Initialiser, type InitOptions } from "./init.js";
import { recordLeftovers } from "./leftovers.js";
import { overlayFor } from "./overlay.js";
import { makePlace, type OwnPlace, once, orRemove } from "./places.js";
import { findEmbedded } from "./relocate.js";
import { deadRunDirs, runDir, startRun } from "./runs.js";
import { removeTree } from "./trees.js";
import type { PreparedTask, TaskBase, Workspaces } from "./workspace.js";

export interface WorkspacesOptions extends InitOptions {
  readonly home: string;
  readonly repoRoot: string;
  readonly cacheLimitBytes: number;
}

/** Starts a run's workspaces, and clears those that a killed run on the same home left. */
export async function openWorkspaces(options: WorkspacesOptions): Promise<Workspaces> {
  const root = workRoot(options.repoRoot);
  for (const dead of await deadRunDirs(root, options.home)) await removeTree(dead);
  const run = await startRun(root, options.home);
  const initialiser = new Initialiser(options, { root, run, limitBytes: options.cacheLimitBytes });
  const bin = new Bin();
  const closing = new AbortController();
  const busy = new Set<Promise<unknown>>();

  /** `close` waits for `work`, which would otherwise write into a folder that is being removed. */
  async function inNewPlace<T>(work: (place: OwnPlace) => Promise<T>): Promise<T> {
    closing.signal.throwIfAborted();
    const result = makePlace(runDir(root, run), bin).then((place) => orRemove(place, () => work(place)));
    busy.add(result);
    return result.finally(() => busy.delete(result));
  }

  async function prepare(base: TaskBase, place: OwnPlace, signal: AbortSignal): Promise<PreparedTask> {
    signal.throwIfAborted();
    const checkout = await checkOut(base, place.dir, place.privateDir);
    await makeCachesFor(checkout.tracked.keys(), options.env);
    const template = await makeTemplate(base, checkout, place, initialiser, signal);
    // Workspaces need the template's git data, so it stays until the last of them goes.
    let users = 1;
    const leave = async (): Promise<void> => {
      if (--users === 0) await Promise.all([place.remove(), template.packages?.release()]);
    };
    return {
      notes: await notesOn(template.checkout),
      async open(docs) {
        if (users === 0) throw new Error("This task's workspaces were already disposed of.");
        users++;
        const workspace = await orRemove({ remove: leave }, () =>
          inNewPlace((copy) => openCopy(template, copy, docs)),
        );
        return { ...workspace, dispose: once(() => workspace.dispose().finally(leave)) };
      },
      dispose: once(leave),
    };
  }

  return {
    prepare: (base, signal) =>
      inNewPlace((place) =>
        prepare(base, place, AbortSignal.any([closing.signal, ...(signal ? [signal] : [])])),
      ),
    empty: () => inNewPlace(async ({ dir, scratchDir, remove }) => ({ dir, scratchDir, dispose: remove })),
    close: once(async () => {
      closing.abort(new Error("The run's workspaces are closed."));
      await Promise.allSettled(busy);
      await bin.emptied();
      await removeTree(runDir(root, run));
      await trimCache(root, options.cacheLimitBytes);
    }),
  };
}

async function makeTemplate(
  base: TaskBase,
  checkout: Checkout,
  { dir, scratchDir }: OwnPlace,
  initialiser: Initialiser,
  signal: AbortSignal,
): Promise<Template> {
  if (!base.initCommand?.trim()) {
    const leftovers = { snapshot: checkout.pristine, changed: new Set<string>(), untracked: [] };
    const embedded = { mark: "", paths: [] };
    return { checkout, leftovers, packages: null, embedded, layOver: overlayFor(checkout, []) };
  }
  const packages = await initialiser.run(base, checkout, { dir, scratchDir }, signal);
  const [leftovers, embedded] = await Promise.all([
    recordLeftovers(checkout, packages?.folders ?? []),
    findEmbedded(dir),
  ]);
  return { checkout, leftovers, packages, embedded, layOver: overlayFor(checkout, leftovers.untracked) };
}
