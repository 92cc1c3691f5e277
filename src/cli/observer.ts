import { constants } from "node:os";
import { setFlagsFromString } from "node:v8";
import { type Logger, pino } from "pino";
import type { Ending } from "../machinery/pace/stop.js";
import type { Observer } from "../machinery/session.js";
import { describeEvent } from "../model/events.js";
import type { Settings } from "../settings/schema.js";
import { type Progress, showProgress } from "../stages/report/progress.js";

/** Plain lines with local times, or pino's JSON lines. */
export function openLog(format: Settings["logFormat"], print: (line: string) => void): Logger {
  const plain = (record: string): string => {
    const { time, msg } = JSON.parse(record);
    return `${new Date(time).toLocaleString("sv")} ${msg}`;
  };
  return pino(
    { base: null },
    { write: (record) => print(format === "json" ? record.trimEnd() : plain(record)) },
  );
}

/** Aborts on the first SIGINT or SIGTERM, with the signal's name as the reason. A second one ends the process. */
export function watchSignals(): AbortSignal {
  const interrupt = new AbortController();
  let firstAt = 0;
  const onSignal = (signal: NodeJS.Signals): void => {
    // npm and some supervisors pass one signal on twice.
    if (interrupt.signal.aborted && Date.now() - firstAt > 1000)
      process.exit(128 + constants.signals[signal]);
    firstAt ||= Date.now();
    interrupt.abort(signal);
  };
  process.on("SIGINT", onSignal).on("SIGTERM", onSignal);
  // Node undoes nohup's ignoring of SIGHUP. Output that is not a terminal is what nohup leaves to go by.
  const onTerminal = process.stdout.isTTY || process.stderr.isTTY;
  process.on("SIGHUP", onTerminal ? onSignal : () => {});
  return interrupt.signal;
}

/** Logs a run to standard error, under a live panel when that is a terminal. */
export function observe({ logFormat }: Pick<Settings, "logFormat">): Observer {
  // A paid command mostly waits for agents, so it can trade speed for memory.
  if (!process.versions.bun) setFlagsFromString("--optimize-for-size --heap-growing-percent=20");
  let progress: Progress | undefined;
  const log = openLog(logFormat, (line) =>
    progress ? progress.log(line) : process.stderr.write(`${line}\n`),
  );
  return {
    interrupt: watchSignals(),
    onStart(store, runId) {
      if (process.stderr.isTTY && process.env.TERM !== "dumb")
        progress = showProgress(store, runId, process.stderr);
    },
    onEvent: (event) => log[event.type === "warning" ? "warn" : "info"]({ event }, describeEvent(event)),
    onEnd: () => progress?.stop(),
  };
}

export function exitCodeFor({ status }: Pick<Ending, "status">, { interrupt }: Observer): number {
  if (status === "interrupted") return 128 + constants.signals[interrupt.reason as NodeJS.Signals];
  return status === "failed" ? 3 : 0;
}
