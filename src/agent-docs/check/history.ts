import { splitAtNul } from "../../support/bytes.js";
import { gitBytes } from "../../workspace/git.js";
import { isProse } from "../files/paths.js";
import { batched, streamBlobs } from "./blobs.js";
import { type Change, ON_DISK, pathOf, readFromDisk, type Snapshot } from "./snapshot.js";

/** How far back the first-parent line is read. */
const MOST_COMMITS = 5000;

/** A commit, all commits since a base taken as one, or what is not yet committed. */
export interface Step {
  /** From 0 for the newest. */
  readonly age: number;
  /** Null unless it is one commit. */
  readonly commit: string | null;
  /** Goes on from "removed". */
  readonly when: string;
  /** The two commits that it lies between, the newer first. Null for the work tree. */
  readonly range: string | null;
  readonly changes: FileChange[];
}

export interface FileChange extends Change {
  readonly step: Step;
  /** The change that made the version which this one ends. */
  previous: FileChange | undefined;
}

const RAW = ["-z", "--raw", "--no-abbrev", "--no-renames"];

/** Which files each commit changed. Their contents and renames are read on demand, many at a time. */
export class History {
  /** Each file's changes, newest first. */
  readonly byPath = new Map<string, FileChange[]>();

  private constructor(
    readonly root: string,
    /** Newest first. */
    readonly steps: readonly Step[],
  ) {
    for (const change of steps.flatMap(({ changes }) => changes)) {
      const changes = this.byPath.get(change.path) ?? [];
      const later = changes.at(-1);
      if (later === undefined) this.byPath.set(change.path, changes);
      else later.previous = change;
      changes.push(change);
    }
  }

  /** With `since`, the commits after it are one step and nothing older is read, as suits a clone that lacks them. */
  static async of({ root, commit, uncommitted }: Snapshot, since?: string): Promise<History> {
    const steps: Step[] = [];
    const begin = (step: Omit<Step, "age" | "changes">): void =>
      void steps.push({ ...step, age: steps.length, changes: [] });
    const add = (change: Change): void => {
      const step = steps.at(-1);
      step?.changes.push({
        path: change.path,
        before: change.before,
        after: change.after,
        step,
        previous: undefined,
      });
    };
    begin({ commit: null, when: "in the work tree", range: null });
    uncommitted?.forEach(add);
    if (since !== undefined)
      begin({ commit: null, when: `since ${since.slice(0, 10)}`, range: `${commit} ${since}` });
    // The edge of a shallow clone would seem to add every file.
    const log = [
      "log",
      ...RAW,
      "--first-parent",
      "-m",
      "--min-parents=1",
      `-${MOST_COMMITS}`,
      "--format=%H %P",
      commit,
      "--",
    ];
    const fields = splitAtNul(
      await gitBytes(root, since === undefined ? log : ["diff-tree", "-r", ...RAW, since, commit]),
    );
    for (let at = 0; at < fields.length; at++) {
      const [first = "", second = "", before = "", after = ""] = (fields[at] ?? "").trimStart().split(" ");
      if (!first.startsWith(":"))
        begin({ commit: first, when: `in ${first.slice(0, 10)}`, range: `${first} ${second}` });
      else
        add({
          path: pathOf(fields[++at] ?? ""),
          before: blobOf(first, before),
          after: blobOf(second, after),
        });
    }
    return new History(root, steps);
  }

  private readonly blob = batched(async (ids) => {
    const blobs: (Buffer | null)[] = [];
    for await (const bytes of streamBlobs(this.root, ids)) blobs.push(bytes);
    return blobs;
  });

  /** Empty where there is no such file, or the clone lacks it. */
  async read(blob: string | null): Promise<Buffer> {
    const bytes = blob?.startsWith(ON_DISK)
      ? readFromDisk(this.root, blob.slice(1))
      : blob && (await this.blob(blob));
    return bytes || Buffer.alloc(0);
  }

  private readonly renames = batched(async (ranges) => {
    const how = ["-z", "-r", "-M", "-l2000", "--name-status", "--diff-filter=R"];
    const input = ranges.map((range) => `${range}\n`).join("");
    // git gives up if the clone lacks one of the files. Renames without a change are known all the same.
    const output = await gitBytes(this.root, ["diff-tree", "--stdin", ...how], { input }).catch(() =>
      Buffer.alloc(0),
    );
    const byCommit = new Map<string, Map<string, string>>();
    const fields = splitAtNul(output);
    for (let at = 0, renames = new Map<string, string>(); at < fields.length; at++) {
      if (fields[at]?.startsWith("R")) renames.set(pathOf(fields[++at] ?? ""), pathOf(fields[++at] ?? ""));
      else {
        renames = new Map();
        byCommit.set(fields[at] ?? "", renames);
      }
    }
    return ranges.map((range) => byCommit.get(range.split(" ")[0] ?? ""));
  });

  /** The change that gave a deleted file its new name, if git or the file's bytes tell. */
  async renamedTo({ path, before, step }: FileChange): Promise<FileChange | undefined> {
    const added = step.changes.filter((change) => change.before === null);
    const same = added.filter(({ after }) => after === before);
    if (same.length === 1 || added.length === 0) return same[0];
    if (step.range !== null) {
      const renamed = (await this.renames(step.range))?.get(path);
      return added.find((change) => change.path === renamed);
    }
    const old = await this.read(before);
    const copies = added.filter(
      (change) => old.length > 0 && readFromDisk(this.root, change.path)?.equals(old),
    );
    return copies.length === 1 ? copies[0] : undefined;
  }

  /** Whether the file had this text just before `step`, under whatever name. The text is in it today. */
  async hadBefore(path: string, step: Step, text: string, since = 0): Promise<boolean> {
    const next = this.byPath.get(path)?.findLast(({ step: { age } }) => age >= since && age <= step.age);
    if (next === undefined) return true;
    if (next.before !== null) return (await this.read(next.before)).includes(text);
    const gone = next.step.changes.filter((change) => change.after === null && isProse(change.path));
    const heirs = await Promise.all(gone.map((change) => this.renamedTo(change)));
    const old = gone[heirs.indexOf(next)];
    return old !== undefined && this.hadBefore(old.path, step, text, next.step.age);
  }

  /** The file's changes after `step`, oldest first. */
  changesAfter(path: string, step: Step): FileChange[] {
    return (this.byPath.get(path) ?? []).filter((change) => change.step.age < step.age).reverse();
  }
}

function blobOf(mode: string, id: string): string | null {
  return mode.endsWith("000000") ? null : id;
}
