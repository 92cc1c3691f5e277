// Reports, with what only the user's checkout can tell.

import type { ExperimentResult } from "../model/experiment.js";
import type { RunRow } from "../model/rows.js";
import { type Checkout, type Night, withCheckout } from "../stages/report/read/night.js";
import type { Preview } from "../stages/report/read/page-diff.js";
import { editsInFull } from "../stages/report/sections/edits.js";
import { type Outcome, outcomeOf } from "../stages/report/words/outcome.js";
import { requireNight, writeReports } from "../stages/report/write.js";
import type { Store } from "../store/store.js";
import { messageOf } from "../support/errors.js";
import { openRepository, type Repository } from "../workspace/repository.js";
import { applyEdits } from "./morning/apply.js";

export interface LeftReport {
  /** The paths of the Markdown and the HTML. */
  readonly report: string;
  readonly html: string;
  /** What a night comes to, why nothing was kept if so, and the command to run next. */
  readonly outcome: { readonly kind: Outcome["kind"]; readonly why: string; readonly next: string | null };
}

/** Writes the reports of a paid command that has just ended. One that is no experiment says here what it found. */
export async function leaveReport(
  store: Store,
  runId: number,
  found?: Pick<ExperimentResult, "title" | "verdict"> & Partial<ExperimentResult>,
): Promise<LeftReport> {
  if (found) store.runs.update(runId, { result: { notes: [], tables: [], sides: [], tasks: [], ...found } });
  const { command, setup } = store.runs.get(runId);
  const night = await readReport(store, setup.repo, command);
  const { markdown, html } = await writeReports(store, night);
  const { kind, why, next } = outcomeOf(night);
  return { report: markdown, html, outcome: { kind, why, next: next?.command ?? null } };
}

/** The latest run, of `command` if given. */
export async function readReport(store: Store, repoDir: string, command?: RunRow["command"]): Promise<Night> {
  const night = requireNight(store, command);
  return withCheckout(night, await inspectCheckout(store, repoDir, night));
}

/** A repository that has gone costs the report its previews, and nothing else. */
export async function inspectCheckout(store: Store, repoDir: string, night: Night): Promise<Checkout> {
  const edits = editsInFull(night);
  const repo = edits.length > 0 ? await openRepository(repoDir).catch(() => null) : null;
  const previews = new Map<number, Preview>();
  if (repo) for (const { id } of edits) previews.set(id, await preview(repo, store, id));
  return { previews };
}

function preview(repo: Repository, store: Store, id: number): Promise<Preview> {
  return applyEdits(repo, store, { ids: [String(id)], dryRun: true }).then(
    ({ diff }) => ({ diff: store.redact(diff) }),
    (error: unknown) => ({ refusal: store.redact(messageOf(error)) }),
  );
}
