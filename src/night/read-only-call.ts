import type { DocSet } from "../workspace/doc-set.js";
import type { TaskBase, Workspace } from "../workspace/workspace.js";
import type { Answer } from "./calls.js";
import { jobFault } from "./faults.js";
import { inWorkspace } from "./local-executor.js";
import type { Machine } from "./machine.js";

/** A custom shows only over many commits. */
const HISTORY_TO_READ = 200;

/** For roles that only read: a copy of `base` with its earlier history, nothing later, and nothing installed. */
export async function inReadingCopy<T>(
  { workspaces }: Pick<Machine, "workspaces">,
  { base, docs, signal }: { readonly base: TaskBase; readonly docs: DocSet; readonly signal: AbortSignal },
  work: (place: Workspace) => Promise<Answer<T>>,
): Promise<Answer<T>> {
  try {
    const prepared = await workspaces.prepare(
      { ...base, initCommand: undefined, historyDepth: HISTORY_TO_READ },
      signal,
    );
    return await inWorkspace(prepared, docs, work).finally(() => prepared.dispose());
  } catch (error) {
    const detail = jobFault(error);
    return signal.aborted ? { kind: "stopped" } : { kind: "failed", detail };
  }
}
