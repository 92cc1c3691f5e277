import { Worker } from "node:worker_threads";
import { warnOnStderr } from "../support/warn.js";

const EXIT_CODE = 143;

// Node hands signals only to the main thread, so a handler never runs while that is stuck in a loop. Its
// internal binding is the one way for another thread to hear them.
const WATCHDOG = `
const { workerData: { ticks, stuckMs } } = require("node:worker_threads");
const signal = new (process.binding("signal_wrap").Signal)();
signal.onsignal = () => {
  let last = Atomics.load(ticks, 0);
  setInterval(() => {
    if (last === Atomics.load(ticks, 0)) process.kill(process.pid, "SIGKILL");
    last = Atomics.load(ticks, 0);
  }, stuckMs);
};
signal.start(require("node:os").constants.signals.SIGTERM);
`;

/**
 * A command that catches SIGTERM gets `graceMs` to stop in order, and `stuckMs` if it does not even react.
 * Paid work is stored as it ends, and the next run clears up after a killed one.
 */
export function enforceSigterm(graceMs = 20_000, stuckMs = 10_000): void {
  const onListener = (event: string): void => {
    if (event !== "SIGTERM") return;
    process.off("newListener", onListener);
    const ticks = new Int32Array(new SharedArrayBuffer(4));
    const options = { eval: true, execArgv: ["--no-deprecation"], workerData: { ticks, stuckMs } };
    // Where the binding is missing, as in Bun, the grace period still holds.
    new Worker(WATCHDOG, options).on("error", () => {}).unref();
    process.once("SIGTERM", () => {
      setInterval(() => Atomics.add(ticks, 0, 1), stuckMs / 10).unref();
      setTimeout(() => {
        warnOnStderr(`Still not stopped ${graceMs / 1000} seconds after SIGTERM, so it ends here.`);
        process.exit(EXIT_CODE);
      }, graceMs).unref();
    });
  };
  process.on("newListener", onListener);
}
