import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { LiveProcess, ProcessTable } from "./process-table.js";

export const MARKER_SHAPE = /^NIGHTSCHOOL_OWNED_[0-9A-F]{24}$/;

/** No system uses up all its pids in this time. */
const PIDS_STAY_ORDERED_MS = 1000;
/** A process stuck in the kernel dies when it comes back; the night does not wait for that. */
const KILL_TIMEOUT_MS = 10_000;

/** The name is what is unique, so a nightschool inside a nightschool carries both markers. */
export function newMarker(): string {
  return `NIGHTSCHOOL_OWNED_${randomBytes(12).toString("hex").toUpperCase()}`;
}

export interface Proof {
  /** An environment variable that only this tree has. */
  readonly marker: string;
  /** The first process, which began a session of its own. Its start is null if it had already ended. */
  readonly first?: { readonly pid: number; readonly start: string | null } | undefined;
}

/** A program and all that it started. A process belongs to it by proof, never by its name. */
export class ProcessTree {
  private readonly known = new Map<number, string>();
  private session: number | undefined;
  private outputs: readonly string[] = [];
  private startedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly table: ProcessTable,
    readonly proof: Proof,
  ) {
    if (proof.first?.start) this.known.set(proof.first.pid, proof.first.start);
  }

  /** Call in the tick that started `pid`: until it is reaped, the pid can be no one else's. */
  static ofChild(table: ProcessTable, marker: string, pid: number): ProcessTree {
    const outputs = table.outputsOf(pid);
    const tree = new ProcessTree(table, { marker, first: { pid, start: table.startOf(pid) } });
    tree.outputs = outputs;
    tree.session = pid;
    tree.startedAt = performance.now();
    return tree;
  }

  members(): LiveProcess[] {
    const young = performance.now() - this.startedAt < PIDS_STAY_ORDERED_MS;
    const all = this.table.list(this.proof.marker, young ? this.proof.first?.pid : undefined);
    // A pid is not given out again while a session bears it, so a new bearer means ours is over.
    if (all.some(({ pid, start }) => pid === this.session && start !== this.known.get(pid))) {
      this.session = undefined;
    }
    const found = new Map(all.filter((one) => this.proves(one)).map((one) => [one.pid, one]));
    for (const { pid } of found.values()) {
      for (const one of all) if (one.parent === pid || one.leader === pid) found.set(one.pid, one);
    }
    // Remembered, because a child loses its proof when its parent dies.
    for (const { pid, start } of found.values()) this.known.set(pid, start);
    return [...found.values()];
  }

  /** Sends `signal`, waits up to `graceMs`, and kills what is left. */
  async end(signal: NodeJS.Signals, graceMs: number, spared: Spared = () => false): Promise<void> {
    let left = this.members();
    const asked = left.filter((one) => !spared(one));
    send(asked, signal);
    const killAt = performance.now() + (asked.length > 0 ? graceMs : 0);
    for (let pause = 1; left.length > 0; pause = Math.min(pause * 2, 100)) {
      if (performance.now() > killAt + KILL_TIMEOUT_MS) return;
      if (performance.now() >= killAt) send(left, "SIGKILL");
      await sleep(pause);
      left = this.members();
    }
  }

  killNow(): void {
    send(this.members(), "SIGKILL");
  }

  private proves(one: LiveProcess): boolean {
    if (one.pid === process.pid) return false;
    return (
      this.known.get(one.pid) === one.start ||
      one.leader === this.session ||
      one.marked ||
      (this.outputs.length > 0 && this.table.outputsOf(one.pid).some((name) => this.outputs.includes(name)))
    );
  }
}

type Spared = (one: LiveProcess) => boolean;

function send(processes: readonly LiveProcess[], signal: NodeJS.Signals): void {
  for (const { pid } of processes) {
    try {
      process.kill(pid, signal);
    } catch {
      // It has just ended, or runs as another user.
    }
  }
}
