import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, readlinkSync } from "node:fs";

const STAT = { state: 3, parent: 4, session: 6, threads: 20, start: 22, memory: 23, codeStart: 26 };
const EXEC_TIMEOUT_MS = 200;
const MAX_LISTINGS = 5;

export interface LiveProcess {
  readonly pid: number;
  readonly parent: number;
  /** The pid of the process that began its session (on Linux) or its group (elsewhere). */
  readonly leader: number;
  /** Tells it from a later process with the same pid. */
  readonly start: string;
  /** Whether its environment has the variable that the listing asked for. */
  readonly marked: boolean;
}

/** What the system says about running processes. Zombies have ended, and are left out. */
export interface ProcessTable {
  /** With `justAfter`, a pid given out a moment ago, processes older than that one may be left out. */
  list(marker: string, justAfter?: number): LiveProcess[];
  startOf(pid: number): string | null;
  /** Names of the pipes that are a process's standard output and error, where the system tells. */
  outputsOf(pid: number): string[];
}

/** A process may end, or belong to another user, at any point of a look-up. */
function orEmpty(read: () => string): string {
  try {
    return read();
  } catch {
    return "";
  }
}

const readProc = (path: string): string => orEmpty(() => readFileSync(`/proc/${path}`, "utf8"));

/** The fields that proc(5) numbers from 3 on. Before them is the name, which may hold brackets and spaces. */
function statOf(pid: number): (field: number) => string | undefined {
  const stat = readProc(`${pid}/stat`);
  const fields = stat === "" ? [] : stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  return (field) => fields[field - 3];
}

/** In the middle of an exec the environment reads as empty, and a daemon starts just as its parent ends. */
function environmentOf(pid: number): string {
  for (let waitedMs = 0; ; waitedMs++) {
    const environment = readProc(`${pid}/environ`);
    if (environment !== "") return environment;
    const stat = statOf(pid);
    const loading = stat(STAT.memory) !== "0" && stat(STAT.codeStart) === "0";
    if (!loading || waitedMs === EXEC_TIMEOUT_MS) return readProc(`${pid}/environ`);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
  }
}

function procTable(): ProcessTable {
  const boot = readProc("sys/kernel/random/boot_id").trim();
  const describe = (pid: number, marker?: string): LiveProcess[] => {
    const stat = statOf(pid);
    const state = stat(STAT.state) ?? "X";
    if (state === "X" || (state === "Z" && Number(stat(STAT.threads)) <= 1)) return [];
    const [parent, leader] = [Number(stat(STAT.parent)), Number(stat(STAT.session))];
    const marked = marker !== undefined && environmentOf(pid).includes(`${marker}=`);
    return [{ pid, parent, leader, start: `${boot}:${stat(STAT.start)}`, marked }];
  };
  return {
    list(marker, justAfter = 0) {
      // Pids rise until they wrap round.
      const lowest = Number(readProc("loadavg").split(" ")[4]) >= justAfter ? justAfter : 0;
      const seen = new Map<number, LiveProcess[]>();
      // A process may fork and end between the listing and the look at it, so list until nothing is new.
      for (let round = 0; round < MAX_LISTINGS; round++) {
        const pids = readdirSync("/proc").map(Number);
        const fresh = pids.filter((pid) => pid >= lowest && !seen.has(pid));
        if (fresh.length === 0) break;
        for (const pid of fresh) seen.set(pid, describe(pid, marker));
      }
      return [...seen.values()].flat();
    },
    startOf: (pid) => describe(pid)[0]?.start ?? null,
    outputsOf: (pid) =>
      [1, 2]
        .map((fd) => orEmpty(() => readlinkSync(`/proc/${pid}/fd/${fd}`)))
        .filter((name) => /^(socket|pipe):/.test(name)),
  };
}

const PS_COLUMNS = ["pid", "ppid", "pgid", "stat", "lstart", "command"].flatMap((name) => ["-o", `${name}=`]);
const PS_ROW = /^ *(\d+) +(\d+) +(\d+) +[^Z ]\S* +((?:\S+ +){4}\d{4}) (.*)$/gm;

/** For systems without /proc. */
export function psTable(): ProcessTable {
  const ask = (selection: string[], marker?: string): LiveProcess[] => {
    const rows = orEmpty(() =>
      execFileSync("/bin/ps", [...selection, ...PS_COLUMNS], {
        encoding: "utf8",
        env: { LC_ALL: "C", TZ: "UTC" },
        stdio: ["ignore", "pipe", "ignore"],
        maxBuffer: 2 ** 28,
      }),
    );
    return [...rows.matchAll(PS_ROW)].map(([, pid, parent, group, start = "", rest = ""]) => ({
      pid: Number(pid),
      parent: Number(parent),
      leader: Number(group),
      start,
      marked: marker !== undefined && rest.includes(`${marker}=`),
    }));
  };
  return {
    list: (marker) => ask(["axeww"], marker),
    startOf: (pid) => ask(["-p", String(pid)])[0]?.start ?? null,
    outputsOf: () => [],
  };
}

export function systemTable(): ProcessTable {
  return process.platform === "linux" ? procTable() : psTable();
}
