import { pageText } from "../edits/agent-docs.js";
import type { Proposal } from "../edits/edit.js";
import { checkProposal, DEFAULT_SCOPE, findSameLesson, wholeProposal } from "../edits/guards/guards.js";
import type { Lesson } from "../edits/lessons.js";
import type { WriterBrief } from "../edits/writer.js";
import type { AttemptRow, EditRow, RoundRow } from "../store/rows.js";
import { citedCommits, commitsUpTo } from "../workspace/ancestry.js";
import { openEdits } from "./docs.js";
import { announce } from "./edit-states.js";
import { runHook } from "./hooks.js";
import type { Learning } from "./learning.js";
import type { Task } from "./night.js";

const MOST_BARRED = 300;
const MOST_CLAIMS = 3;
const REDACTED = "[redacted]";

/** A writer that offers more than it was asked for is heard up to here. */
const MOST_READ = 12;

/** What the author of a proposal read: a task's attempts, worst first, or the history up to a commit. */
export type Origin =
  | {
      readonly task: Task;
      readonly round: RoundRow;
      readonly attempts: readonly AttemptRow[];
      readonly commit?: never;
    }
  | { readonly commit: string; readonly task?: never; readonly round?: never; readonly attempts?: never };

/** Asks for proposals, and hands them to `keep` the moment they come. Null if the run stopped first. */
export type Consult = (
  refusals: WriterBrief["refusals"],
  keep: (proposals: readonly Lesson[]) => Batch,
) => Promise<Batch | null>;

/** One reply of the writer, and how far it has been dealt with. Stored, so that a kill repeats nothing. */
export interface Batch {
  readonly proposals: readonly Lesson[];
  readonly admitted: number;
  readonly refusals: WriterBrief["refusals"];
}

type Change = Proposal & Pick<EditRow, "before" | "about" | "survey">;
type Refusal = Pick<EditRow, "guard"> & { readonly cause: "guard" | "hook"; readonly reason: string };

/** How many more edits may go on trial. The same-task gate settles its own before the next task. */
export function roomForEdits({ gate, store }: Learning, round: RoundRow | undefined): number {
  const open =
    gate.name === "same-task"
      ? store.edits.count("state = 'open' AND roundId IS ?", round?.id ?? null)
      : store.edits.count("state = 'open'");
  return gate.maxOpen - open;
}

/** Takes proposals through the guards, and sends the refused ones back once. False if the run stopped first. */
export async function admitProposals(
  night: Learning,
  origin: Origin,
  name: string,
  consult: Consult,
): Promise<boolean> {
  let refusals: WriterBrief["refusals"] = [];
  for (const pass of ["first", "second"]) {
    const memo = `${name}:${pass}`;
    const keep = (proposals: readonly Lesson[]): Batch => {
      const batch = { proposals: proposals.slice(0, MOST_READ), admitted: 0, refusals: [] };
      night.store.remember(memo, batch);
      return batch;
    };
    const batch: Batch | null = night.store.recall<Batch>(memo) ?? (await consult(refusals, keep));
    if (batch === null) return false;
    const admitted: Batch | null = await night.queues.publishing.add(() => admit(night, origin, batch, memo));
    if (admitted === null) return false;
    refusals = admitted.refusals;
    if (refusals.length === 0) break;
  }
  return true;
}

/** Takes each proposal to a trial or a refusal. Null if the run was stopped first. */
async function admit(night: Learning, origin: Origin, from: Batch, memo: string): Promise<Batch | null> {
  const { store } = night;
  let batch = from;
  for (const { about, commits, ...given } of from.proposals.slice(from.admitted)) {
    const proposal = wholeProposal(given, night.docs.today());
    const change = {
      ...proposal,
      before: pageText(night.docs.today(), proposal.path),
      about: about?.slice(0, MOST_CLAIMS) ?? null,
      survey: await surveyBehind(night.project.repo.root, origin, `${commits?.join(" ")} ${given.reasoning}`),
    };
    const same = findSameLesson(change, openEdits(store));
    const found = await guard(night, origin, change);
    // Raising a lesson on trial again counts in its favour, but only if nothing else is wrong with the edit.
    const isRepeat = same !== undefined && (found?.guard === "repeat" || found?.guard === "open-edit");
    const isTried = found === null && roomForEdits(night, origin.round) > 0;
    const refusal = isRepeat ? null : isTried ? await askHook(night, origin, change) : found;
    if (night.stop.aborting.aborted) return null;
    const refusals = refusal ? [...batch.refusals, { ...proposal, reason: refusal.reason }] : batch.refusals;
    batch = { ...batch, admitted: batch.admitted + 1, refusals };
    store.db.transaction(() => {
      if (isRepeat) countRepeat(night, origin, same.id, proposal);
      else if (isTried || refusal) record(night, origin, change, refusal);
      else night.emit({ type: "notice", text: `Left out an edit of ${change.path}: enough are on trial.` });
      store.remember(memo, batch);
    });
  }
  return batch;
}

/** Only commits that the survey could have read count as being behind its lesson. */
async function surveyBehind(repoDir: string, { commit }: Origin, cited: string): Promise<EditRow["survey"]> {
  if (commit === undefined) return null;
  const found = await commitsUpTo(repoDir, commit, citedCommits(cited));
  return { commit, commits: [...new Set(found.values())] };
}

async function guard(
  night: Learning,
  { task, attempts = [] }: Origin,
  change: Change,
): Promise<Refusal | null> {
  const { store, settings } = night;
  const barred = store.edits.where(
    `state IN ('rejected', 'retired') AND cause IN ('harmful', 'user') ORDER BY id DESC LIMIT ${MOST_BARRED}`,
  );
  const refusal = await checkProposal(change, {
    repo: night.project.repo,
    docs: night.docs.today(),
    task: {
      prompt: task?.prompt ?? "",
      realDiff: task?.realDiff ?? null,
      solutions: task?.realDiff === null ? attempts.flatMap(({ diff }) => store.text(diff) ?? []) : [],
    },
    edits: [...openEdits(store), ...barred],
    scope: settings.scope ?? DEFAULT_SCOPE,
    locked: settings.locked ?? [],
    env: process.env,
  });
  if (refusal) return { ...refusal, cause: "guard" };
  // The store would blank it out, and a page with a hole in it is not the one that was proposed.
  if (store.redact(change.content ?? "").includes(REDACTED) && !change.before?.includes(REDACTED)) {
    return {
      guard: "secret",
      cause: "guard",
      reason: "The page holds a secret, or the mark left where one was. Leave it out.",
    };
  }
  return null;
}

async function askHook(night: Learning, { task }: Origin, change: Change): Promise<Refusal | null> {
  const payload = { edit: change, task: { title: task?.title ?? "The survey", prompt: task?.prompt ?? "" } };
  const objection = await runHook(night, "beforeTrial", payload, night.stop.aborting);
  return objection === null ? null : { guard: null, cause: "hook", reason: objection };
}

function countRepeat({ store }: Learning, { task }: Origin, editId: number, repeat: Proposal): void {
  const { sourceTasks, content } = store.edits.get(editId);
  // The writer is not shown a page on trial. One that gives the very same text is reciting, which is no second opinion.
  if (!task || repeat.content === content || sourceTasks.includes(task.id)) return;
  store.edits.update(editId, { sourceTasks: [...sourceTasks, task.id] });
}

function record(
  night: Learning,
  { task, round, attempts }: Origin,
  change: Change,
  refusal: Refusal | null,
): void {
  const { store, run } = night;
  // A writer that sends the same thing again is listed once.
  const isListed = "state = 'refused' AND roundId IS ? AND path = ? AND reason = ?";
  if (refusal && store.edits.first(isListed, round?.id ?? null, change.path, refusal.reason)) return;
  const edit = store.edits.insert({
    ...change,
    ...(refusal
      ? { ...refusal, state: "refused", decidedRunId: run.id, decidedAt: Date.now() }
      : { state: "open", reason: "It passed the guards." }),
    runId: run.id,
    roundId: round?.id,
    attemptId: attempts?.[0]?.id,
    sourceTasks: task ? [task.id] : [],
    createdAt: Date.now(),
  });
  if (!refusal && task) night.quietTasks = -1;
  announce(night, edit);
}
