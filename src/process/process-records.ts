import { appendFileSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import type { ProcessTable } from "./process-table.js";
import { MARKER_SHAPE, ProcessTree, type Proof } from "./process-tree.js";
import { removeTempLink } from "./temp-dir.js";

const LEFTOVER_GRACE_MS = 500;

const identity = z.object({ pid: z.number().int().min(1), start: z.string().nullable() });
type Identity = z.infer<typeof identity>;

/**
 * What is running, kept on disk for the launcher that follows a killed one. Each program has a file
 * named after its marker, with a line for the launcher's process and one for the program's.
 */
export class ProcessRecords {
  private readonly self: Identity;

  constructor(
    private readonly dir: string,
    private readonly table: ProcessTable,
  ) {
    mkdirSync(dir, { recursive: true });
    this.self = { pid: process.pid, start: table.startOf(process.pid) };
  }

  /** Comes before the program starts, so that at no moment it runs unnoted. */
  create(marker: string): void {
    this.append(marker, this.self);
  }

  addProcess({ marker, first }: Proof): void {
    if (first) this.append(marker, first);
  }

  remove(marker: string): void {
    removeTempLink(marker);
    rmSync(join(this.dir, marker), { force: true });
  }

  async endLeftovers(): Promise<void> {
    const markers = readdirSync(this.dir).filter((name) => MARKER_SHAPE.test(name));
    await Promise.all(
      markers.map(async (marker) => {
        const [launcher, first] = readFileSync(join(this.dir, marker), "utf8").split("\n").map(parseLine);
        // A copy of a home that is in use lists programs that are still looked after.
        if (launcher?.start && this.table.startOf(launcher.pid) === launcher.start) return;
        await new ProcessTree(this.table, { marker, first }).end("SIGTERM", LEFTOVER_GRACE_MS);
        this.remove(marker);
      }),
    );
  }

  private append(marker: string, line: Identity): void {
    try {
      appendFileSync(join(this.dir, marker), `${JSON.stringify(line)}\n`);
    } catch {
      // On a full disk the program is still watched; only the clean-up after a crash is lost.
    }
  }
}

function parseLine(line: string): Identity | undefined {
  try {
    return identity.parse(JSON.parse(line));
  } catch {
    return undefined; // Cut off by the crash. The marker is proof enough.
  }
}
