import type { Store } from "../../store/store.js";
import { printable } from "../../support/text.js";
import { isInBackground } from "./live/foreground.js";
import { activityLines, progressLines } from "./live/panel.js";
import { takeSnapshot } from "./live/snapshot.js";
import { cutToWidth } from "./live/width.js";

export interface Progress {
  /** Prints a line above the panel. */
  log(line: string): void;
  /** Removes the panel. Later lines are printed plainly. */
  stop(): void;
}

const REFRESH_MS = 500;
const ERASE_DOWN = "\x1b[J";

/**
 * A live panel under the scrolling log. It sets no lasting mode of the terminal and reads no key, so
 * nothing is left to restore however the process ends.
 */
export function showProgress(store: Store, runId: number, stream: NodeJS.WriteStream): Progress {
  let panel: string[] = [];
  let stopped = false;
  // A panel would keep erasing the shell's prompt.
  let hidden = isInBackground();
  const onContinue = (): void => {
    hidden = isInBackground();
  };

  // The cursor rests on the panel's first line. A resize may rewrap the lines below it, but erasing
  // from the cursor down needs no count of them.
  const draw = (above = ""): void => {
    const back = panel.length > 1 ? `\x1b[${panel.length - 1}A` : "";
    const unwrapped = panel.length > 0 ? `\x1b[?7l${panel.join("\n")}\x1b[?7h\r${back}` : "";
    stream.write(`\r${ERASE_DOWN}${above}${unwrapped}`);
  };
  const refresh = (): void => {
    if (hidden) return;
    try {
      const snapshot = takeSnapshot(store, {
        ...store.runs.get(runId),
        lastActiveAt: Date.now(),
        killed: false,
      });
      const room = (stream.rows || 24) - 2;
      const head = ["", ...progressLines(snapshot)];
      panel = [...head, ...activityLines(snapshot, room - head.length)]
        .slice(0, Math.max(0, room))
        .map((line) => cutToWidth(line, (stream.columns || 80) - 1));
    } catch {
      // The night meets a broken store itself and says so. A timer that threw would end it without a report.
      panel = [];
    }
    draw();
  };

  const timer = setInterval(refresh, REFRESH_MS).unref();
  stream.on("resize", refresh);
  process.on("SIGCONT", onContinue);
  refresh();
  return {
    log(line) {
      if (stopped || hidden) stream.write(`${printable(line)}\n`);
      else draw(`${printable(line)}\n`);
    },
    stop() {
      if (stopped) return;
      stopped = true;
      clearInterval(timer);
      stream.off("resize", refresh);
      process.off("SIGCONT", onContinue);
      panel = [];
      if (!hidden) draw();
    },
  };
}
