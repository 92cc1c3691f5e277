import { existsSync, realpathSync } from "node:fs";
import { dirname, sep } from "node:path";
import { pipeline } from "node:stream/promises";
import type { Store } from "../../store/store.js";
import { codeOf, isDiskFull, messageOf, UsageError } from "../../support/errors.js";
import { replaceUserFile } from "../../support/replace-file.js";
import { oneLine } from "../../support/text.js";
import { findEdit } from "../morning/edits.js";
import { auditOf } from "./audit.js";
import { eventLines, RESULTS_HEADER, resultLines, safeJson } from "./rows.js";

export interface ExportRequest {
  readonly format: "jsonl" | "tsv" | "audit";
  readonly edit?: string;
  readonly run?: string;
  /** Includes the tasks that were made from conversations. */
  readonly conversations?: boolean;
}

/** Text that is made as it is read. */
export class Export {
  /** How many records have been read so far. */
  records = 0;

  constructor(
    private readonly header: string,
    private readonly lines: Iterable<string>,
  ) {}

  *chunks(): Generator<string> {
    if (this.header) yield this.header;
    for (const line of this.lines) {
      this.records++;
      yield line;
    }
  }
}

/** Checks the request, so that a bad one is refused before a file is touched. */
export function openExport(store: Store, { format, edit, run, conversations }: ExportRequest): Export {
  const hidden = new Set(conversations ? [] : store.tasks.fromConversations().map(({ id }) => id));
  if (format === "audit") {
    if (edit === undefined || run !== undefined) {
      throw new UsageError("An audit is about one edit, over all runs. Give --edit ID, and no --run.");
    }
    return new Export("", [`${safeJson(auditOf(store, findEdit(store, edit), hidden), 2)}\n`]);
  }
  if (edit !== undefined) throw new UsageError("--edit goes with --format audit. Leave one of them out.");
  const runId = run === undefined ? null : findRun(store, run);
  return format === "tsv"
    ? new Export(RESULTS_HEADER, resultLines(store, runId, hidden))
    : new Export("", eventLines(store, runId, hidden));
}

function findRun(store: Store, typed: string): number {
  const latest = store.runs.latest();
  const run = typed === "latest" ? latest : store.runs.all().find(({ id }) => String(id) === typed);
  if (run) return run.id;
  const choice = latest
    ? `Give a number from 1 to ${latest.id}, or 'latest'.`
    : "Start one with 'nightschool run'.";
  throw new UsageError(`There is no run "${oneLine(typed, 40)}" in ${store.home.dir}. ${choice}`);
}

export async function writeToFile(store: Store, exported: Export, file: string): Promise<void> {
  const real = (path: string): string => (existsSync(path) ? realpathSync(path) : path) + sep;
  if ([file, dirname(file)].some((path) => real(path).startsWith(real(store.home.state)))) {
    throw new UsageError(`${file} lies among the store's own files. Give --out another path.`);
  }
  if (!existsSync(dirname(file)))
    throw new UsageError(`Could not write ${file}: there is no such folder. Give --out another path.`);
  await replaceUserFile(file, exported.chunks()).catch((error: unknown) => {
    if (isDiskFull(error) || !/^E[A-Z]+$/.test(codeOf(error) ?? "")) throw error;
    throw new UsageError(`Could not write ${file}: ${messageOf(error)}. Give --out another path.`);
  });
}

export async function writeToOutput(exported: Export): Promise<void> {
  await pipeline(exported.chunks(), process.stdout, { end: false }).catch((error: unknown) => {
    // A reader such as `head` has had enough.
    if (codeOf(error) !== "EPIPE") throw error;
  });
}
