import type { Item } from "../../model/checklist.js";
import type { CheckResult } from "../../model/review.js";
import { changedLines } from "../../support/diff-size.js";
import { fitAll, fitDiff } from "../../support/fit.js";
import { renderPrompt } from "../../support/prompts.js";
import { count, oneLine } from "../../support/text.js";
import type { Criterion } from "./criteria.js";

const DIFF_CHARS = 100_000;
const CHECKS_CHARS = 12_000;

/** All that a reviewer is told. Which edits the attempt had is deliberately no part of it. */
export interface ReviewBrief {
  readonly task: string;
  readonly attemptDiff: string;
  readonly realDiff: string | null;
  readonly checks: readonly CheckResult[];
  readonly checklist: readonly Item[];
  readonly level: number;
  readonly criteria: readonly Criterion[];
  readonly policy: string;
  readonly timeoutMs: number;
}

/** `room` is the share of the usual length to fill. */
export function renderReviewPrompt(brief: ReviewBrief, room: number): string {
  const outputs = fitAll(
    brief.checks.map(({ output }) => output.trim()),
    CHECKS_CHARS * room,
  );
  return renderPrompt("review", {
    task: brief.task,
    minutes: count(Math.max(1, Math.floor(brief.timeoutMs / 60_000)), "minute"),
    level: String(brief.level),
    criteria: brief.criteria.map((it) => `- ${it.name} (weight ${it.weight}): ${it.description}`).join("\n"),
    policy: brief.policy,
    checklist: brief.checklist.map(describeItem).join("\n"),
    attemptLines: String(changedLines(brief.attemptDiff)),
    realLines: String(changedLines(brief.realDiff ?? "")),
    attemptDiff: fitDiff(brief.attemptDiff, DIFF_CHARS * room).trimEnd(),
    realDiff: fitDiff(brief.realDiff ?? "", DIFF_CHARS * room).trimEnd(),
    checks: brief.checks
      .map(({ command, passed }, at) => `${passed ? "PASSED" : "FAILED"}: ${command}\n${outputs[at]}`)
      .join("\n\n"),
  });
}

export function describeItem({ id, text, asked, evidence }: Item): string {
  const custom = evidence ? ` The custom shows in: ${oneLine(evidence, 400)}` : "";
  const basis = asked ? "Asked for." : `Not asked for.${custom}`;
  return `- id ${JSON.stringify(id)}: ${oneLine(text, 1000)} (${basis})`;
}
