import { posix } from "node:path";
import { addedText } from "../../agent-docs/editing/change.js";
import { withLf } from "../../agent-docs/files/encoding.js";
import { pageText, servesAsEntry } from "../../agent-docs/files/pages.js";
import { ENTRY_FILES, sameName } from "../../agent-docs/files/paths.js";
import type { Proposal } from "../../model/edit.js";
import { oneLine } from "../../support/text.js";
import { speaksOfEvaluation } from "./checks/evaluation.js";
import { breaksFormat } from "./checks/format.js";
import { changesNothing, hasOpenEdit, isLocked, isOutOfScope, overwritesUnseen } from "./checks/place.js";
import { quotesPerson } from "./checks/quote.js";
import { namesWhatIsMissing } from "./checks/references.js";
import { repeats } from "./checks/repeat.js";
import { holdsSecret } from "./checks/secret.js";
import { isTooLarge } from "./checks/size.js";
import { copiesSolution } from "./checks/solution.js";
import type { Candidate, Guard, GuardContext } from "./guard.js";

/** A longer text is refused unread. */
const MAX_CHECKED_CHARS = 2 ** 20;

/** Secrets and quotes come first, because the other reasons quote the edit. */
const CHECKS: Readonly<Record<string, Guard>> = {
  secret: holdsSecret,
  quote: quotesPerson,
  scope: isOutOfScope,
  locked: isLocked,
  unseen: overwritesUnseen,
  "no-change": changesNothing,
  size: isTooLarge,
  format: breaksFormat,
  evaluation: speaksOfEvaluation,
  solution: copiesSolution,
  references: namesWhatIsMissing,
  repeat: repeats,
  "open-edit": hasOpenEdit,
};

export const GUARDS: readonly string[] = Object.keys(CHECKS);

/** The first guard that refuses the proposal, or null if it may go on trial. */
export async function checkProposal(
  proposal: Proposal,
  context: GuardContext,
): Promise<{ guard: string; reason: string } | null> {
  if ((proposal.content?.length ?? 0) > MAX_CHECKED_CHARS) {
    return { guard: "size", reason: "The page is far past the size budget. Write a short one." };
  }
  const { path, summary, content, ...rest } = normalizeProposal(proposal);
  const before = pageText(context.docs, path);
  const indexed = content !== null && !servesAsEntry(context.docs, path);
  const added = `${addedText({ before, content })}\n\n${indexed ? summary : ""}`;
  const candidate: Candidate = { ...rest, path, summary, content, before, added };
  for (const [guard, check] of Object.entries(CHECKS)) {
    const reason = await check(candidate, context);
    if (reason !== null) return { guard, reason: oneLine(reason, 1000) };
  }
  return null;
}

/** One spelling for the path, LF line ends, a final line break, and the summary on one line. */
export function normalizeProposal(proposal: Proposal): Proposal {
  const path = posix.normalize(proposal.path.trim().replaceAll("\\", "/").normalize("NFC"));
  const content = proposal.content === null ? null : withLf(proposal.content).replaceAll("\0", "");
  return {
    ...proposal,
    path: ENTRY_FILES.find((name) => sameName(name, path)) ?? path,
    summary: oneLine(proposal.summary, Number.POSITIVE_INFINITY),
    content: content === null || content === "" || content.endsWith("\n") ? content : `${content}\n`,
    appliesTo: proposal.appliesTo
      .map((glob) => glob.trim().replace(/^\.\//, ""))
      .filter((glob) => glob !== ""),
  };
}
