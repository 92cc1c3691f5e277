// What the free check found at the start of a night, for its report.
import { z } from "zod";
import { checkDocs } from "../../agent-docs/check/check.js";
import type { Log } from "../../model/events.js";
import { docFindingSchema, type Finding } from "../../model/finding.js";
import type { Memo } from "../../store/memos.js";
import type { Store } from "../../store/store.js";
import { messageOf } from "../../support/errors.js";
import type { Repository } from "../../workspace/repository.js";

function memoIn(store: Store): Memo<Finding[]> {
  return store.memos.at("findings", z.array(docFindingSchema));
}

/** A night goes on without them if the check fails. */
export async function recordFindings(store: Store, repo: Repository, log: Pick<Log, "warn">): Promise<void> {
  const checked = await checkDocs(repo).catch((error) =>
    log.warn(`The docs could not be checked: ${messageOf(error)}`),
  );
  memoIn(store).set(checked?.findings ?? []);
}

export function storedFindings(store: Store): Finding[] {
  return memoIn(store).get() ?? [];
}
