import type { Log } from "../../model/events.js";
import type { Settings } from "../../settings/schema.js";
import { freeBytes, workspaceRoots } from "../../workspace/folders.js";
import type { Stop } from "./stop.js";

/** In retry delays. */
const LOOK_AGAIN = 5;
const megabytes = (bytes: number): string => `${Math.round(bytes / 2 ** 20)} MB`;

interface Needs {
  readonly stateDir: string;
  readonly settings: Pick<Settings, "minFreeDisk" | "retryDelay">;
  readonly stop: Stop;
  readonly log: Log;
}

export class Disk {
  private wait: Promise<boolean> | undefined;

  constructor(private readonly needs: Needs) {}

  /** Pauses while the disk is low. False if the run stopped first. All callers share one wait and one message. */
  hasRoom(): Promise<boolean> {
    this.wait ??= waitForRoom(this.needs).finally(() => {
      this.wait = undefined;
    });
    return this.wait;
  }
}

async function waitForRoom({ settings, stateDir, stop, log }: Needs): Promise<boolean> {
  for (let isFirstLook = true; ; isFirstLook = false) {
    const folders = [stateDir, ...workspaceRoots()];
    const free = await Promise.all(folders.map(async (dir) => ({ dir, bytes: await freeBytes(dir) })));
    const low = free.find(({ bytes }) => bytes < settings.minFreeDisk);
    if (!low) return true;
    if (isFirstLook) {
      const reason = `the disk is low: ${megabytes(low.bytes)} free for ${low.dir}, and --min-free-disk is ${megabytes(settings.minFreeDisk)}. Free some space, such as with 'nightschool clean', and the run goes on.`;
      log.emit({ type: "paused", what: "new work", until: null, reason });
    }
    if (!(await stop.sleepUntil(Date.now() + LOOK_AGAIN * settings.retryDelay))) return false;
  }
}
