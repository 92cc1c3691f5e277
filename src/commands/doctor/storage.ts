import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import type { Home } from "../../store/home.js";
import { isRunning } from "../../store/lock.js";
import { peekStore } from "../../store/store.js";
import { count } from "../../support/text.js";
import { freeBytes } from "../../workspace/folders.js";
import { type Finding, ok, problem, warning } from "./finding.js";

/** A few workspaces with their dependencies fill this much. */
const COMFORTABLE_BYTES = 2 * 2 ** 30;

export function checkStore(home: Home): Finding[] {
  if (!canWriteBelow(home.state)) {
    return [
      problem("store", `Cannot write to ${home.state}.`, "Check its permissions, or use another --home."),
    ];
  }
  if (!existsSync(home.database)) return [ok("store", `None yet. The first run makes it in ${home.dir}`)];
  const store = peekStore(home);
  try {
    const verdict = store.damage();
    if (verdict !== null) {
      return [
        problem("store", `${home.database} is damaged: ${verdict}`, "Restore it, or use another --home."),
      ];
    }
    const sound = ok("store", `${home.database}, with ${count(store.runs.all().length, "run")}`);
    if (!isRunning(home)) return [sound];
    const fix = "Follow it with 'nightschool watch'. A second run needs another --home.";
    return [sound, warning("store", "A run is using it now.", fix)];
  } finally {
    store.close();
  }
}

function canWriteBelow(path: string): boolean {
  if (!existsSync(path)) return canWriteBelow(dirname(path));
  try {
    accessSync(path, constants.W_OK);
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

export async function checkDisk(dir: string, minFreeDisk: number): Promise<Finding> {
  const free = await freeBytes(dir);
  const message = `${(free / 2 ** 30).toFixed(1)} GB free for ${dir}`;
  const fix = "Run 'nightschool clean', or move to another disk with --home and NIGHTSCHOOL_WORK_DIR.";
  if (free < minFreeDisk) return problem("disk", `Only ${message}. A run waits for --min-free-disk.`, fix);
  return free < COMFORTABLE_BYTES ? warning("disk", `Only ${message}.`, fix) : ok("disk", message);
}
