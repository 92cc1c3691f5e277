// The one way in for an edit, whoever proposes it: the guards, the user's hook, and then the store.
import { versionsOf } from "../../agent-docs/editing/revisions.js";
import type { EditLimits } from "../../agent-docs/editing/scope.js";
import { pageText } from "../../agent-docs/files/pages.js";
import { sameName } from "../../agent-docs/files/paths.js";
import { ownTasks } from "../../agent-docs/timeline.js";
import type { RunHook } from "../../machinery/hooks.js";
import { FROM_CONVERSATION } from "../../model/conversation.js";
import type { Proposal } from "../../model/edit.js";
import { editChanged, type Log } from "../../model/events.js";
import type { Origin } from "../../model/lesson.js";
import type { EditOrigin, EditRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { Repository } from "../../workspace/repository.js";
import { checkProposal } from "./check.js";
import type { GuardContext } from "./guard.js";

const MOST_BARRED = 300;
const REDACTED = "[redacted]";

/** What a hook is given as the task's title, where there is no task. */
const TITLES: Partial<Record<EditOrigin, string>> = {
  survey: "The survey",
  correction: "A repeated correction",
  rules: "Shorter docs",
  check: "A corrected fact",
};

export type Refusal = Pick<EditRow, "guard"> & { readonly cause: "guard" | "hook"; readonly reason: string };

/** A whole page, with what its author says of it. */
export type Submission = Proposal & Partial<Pick<EditRow, "about" | "survey">> & Pick<GuardContext, "misfit">;

interface CheckNeeds extends Pick<GuardContext, "reader"> {
  readonly store: Store;
  readonly repo: Repository;
  /** The docs that the edit is written for. */
  readonly docs: DocSet;
  readonly editLimits: EditLimits;
}

interface HookNeeds {
  readonly docs: DocSet;
  readonly hook: RunHook;
  readonly signal?: AbortSignal;
}

/** Whether the edit is a version of the page that is learned from several tasks. */
export function isAlwaysLoaded(store: Store, { kind, replaces }: Origin): boolean {
  return (versionsOf(store, replaces).at(-1)?.origin ?? kind) === "patterns";
}

/** The guards alone. It is free, and stores nothing. */
export async function checkEdit(
  { store, repo, docs, editLimits, reader }: CheckNeeds,
  origin: Origin,
  { misfit, ...edit }: Submission,
): Promise<Refusal | null> {
  const versions = versionsOf(store, origin.replaces);
  const [old] = versions;
  const attempts = origin.attempts ?? [];
  const inherited = versions.flatMap(ownTasks).map((id) => store.tasks.get(id));
  const tasks = new Map([...inherited, ...(origin.tasks ?? [])].map((task) => [task.id, task]));
  const earlier = [...store.edits.open(), ...store.edits.turnedDown(["harmful", "user"], MOST_BARRED)];
  const refusal = await checkProposal(edit, {
    ...editLimits,
    repo,
    docs,
    reader,
    origin: origin.kind,
    isAlwaysLoaded: isAlwaysLoaded(store, origin),
    misfit:
      old && !sameName(old.path, edit.path) ? `A revision of edit ${old.id} goes in ${old.path}.` : misfit,
    tasks: [...tasks.values()].map(({ id, prompt, realDiff }) => ({
      prompt: prompt ?? "",
      isPrivate: store.tasks.get(id).source === FROM_CONVERSATION,
      realDiff,
      solutions: realDiff === null ? attempts.flatMap(({ diff }) => store.text(diff) ?? []) : [],
    })),
    // A revision is bound to resemble what it revises. Only the user's word against that still counts.
    edits: earlier.filter(({ id, cause }) => cause === "user" || !versions.some((one) => one.id === id)),
    env: process.env,
  });
  if (refusal) return { ...refusal, cause: "guard" };
  if (old?.content === edit.content)
    return {
      guard: "no-change",
      cause: "guard",
      reason: `This is the text of edit ${old.id}. Change it, or propose nothing.`,
    };
  // The store would blank it out, and a page with a hole in it is not the one that was proposed.
  if (store.redact(edit.content ?? "").includes(REDACTED) && !pageText(docs, edit.path)?.includes(REDACTED)) {
    const reason = "The page holds a secret, or the mark left where one was. Leave it out.";
    return { guard: "secret", cause: "guard", reason };
  }
  return null;
}

export async function askHook(needs: HookNeeds, origin: Origin, edit: Submission): Promise<Refusal | null> {
  const [first] = origin.tasks ?? [];
  const task = { title: first?.title ?? TITLES[origin.kind] ?? "", prompt: first?.prompt ?? "" };
  const payload = { edit: fieldsOf(needs.docs, origin, edit), task };
  const objection = await needs.hook("beforeTrial", payload, needs.signal);
  return objection === null ? null : { guard: null, cause: "hook", reason: objection };
}

/** The guards, and then the user's hook. */
export async function vetEdit(
  needs: CheckNeeds & HookNeeds,
  origin: Origin,
  edit: Submission,
): Promise<Refusal | null> {
  return (await checkEdit(needs, origin, edit)) ?? askHook(needs, origin, edit);
}

/** Stores the edit as on trial, or with the refusal that `vetEdit` gave. */
export function recordEdit(
  { store, log, docs }: { readonly store: Store; readonly log: Log; readonly docs: DocSet },
  origin: Origin,
  edit: Submission,
  refusal: Refusal | null,
): EditRow {
  const [old] = versionsOf(store, origin.replaces);
  const row = store.edits.insert({
    ...fieldsOf(docs, origin, { ...edit, survey: edit.survey ?? old?.survey }),
    // Reports and exports show refused edits too.
    ...(refusal?.guard === "quote" && { content: "", summary: "", reasoning: "", about: null }),
    ...(refusal
      ? { ...refusal, state: "refused", decidedRunId: log.runId, decidedAt: Date.now() }
      : { state: "open", reason: "It passed the guards." }),
    runId: log.runId,
    roundId: origin.round?.id,
    attemptId: origin.attempts?.[0]?.id,
    sourceTasks: [...new Set([...(old ? ownTasks(old) : []), ...(origin.tasks ?? []).map(({ id }) => id)])],
    createdAt: Date.now(),
  });
  log.emit(editChanged(row));
  return row;
}

function fieldsOf(
  docs: DocSet,
  origin: Origin,
  { path, summary, content, appliesTo, reasoning, about = null, survey = null }: Submission,
): Proposal & Pick<EditRow, "before" | "about" | "survey" | "origin" | "replaces"> {
  const given = { path, summary, content, appliesTo, reasoning, about, survey };
  return {
    ...given,
    before: pageText(docs, path),
    origin: origin.kind,
    replaces: origin.replaces ?? null,
  };
}
