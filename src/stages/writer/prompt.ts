import { describePlaces, type Places } from "../../agent-docs/editing/places.js";
import type { Page } from "../../agent-docs/files/pages.js";
import type { Edit, EditCause } from "../../model/edit.js";
import type { Objective } from "../../model/evidence.js";
import type { ProposalRequest, Refused } from "../../model/lesson.js";
import type { CheckResult, Review } from "../../model/review.js";
import { fitAll, fitDiff } from "../../support/fit.js";
import { renderPrompt } from "../../support/prompts.js";
import { clip, count, oneLine } from "../../support/text.js";
import type { FollowUp } from "../../workspace/history.js";

const USUAL_PLACES: Places = { pagesFolder: "docs", sites: [], reader: undefined };
const DIFF_CHARS = 16_000;
const REVIEWS_CHARS = 6000;
const TRACE_CHARS = 24_000;
const DOCS_CHARS = 40_000;
const REFUSED_CHARS = 8000;

export interface JudgedAttempt {
  readonly score: number;
  readonly timedOut: boolean;
  readonly diff: string;
  readonly reviews: readonly Review[];
  readonly checks: readonly CheckResult[];
}

export interface WriterBrief extends Pick<ProposalRequest, "refusals" | "showPages"> {
  readonly task: string;
  readonly realDiff: string | null;
  readonly followUps: readonly FollowUp[];
  /** Worst first. */
  readonly attempts: readonly JudgedAttempt[];
  /** The worst attempt's. */
  readonly trace: string;
  readonly pages: readonly Page[];
  readonly onTrial: readonly Edit[];
  readonly turnedDown: readonly Edit[];
  readonly places?: Places;
  readonly scope: readonly string[];
  readonly locked: readonly string[];
  readonly policy: string;
  readonly objective?: Objective;
  readonly candidates: number;
}

const VERDICTS: Record<EditCause, string> = {
  guard: "refused",
  hook: "refused by the team's check",
  "no-gain": "showed no gain",
  harmful: "did harm",
  user: "rejected by the team",
  "stopped-helping": "stopped helping",
  stale: "out of date",
  superseded: "overtaken by another change",
};

/** `room` is the share of the usual length to fill. */
export function renderWritePrompt(brief: WriterBrief, room: number): string {
  const [worst, ...others] = brief.attempts;
  const best = others.pop();
  return renderPrompt("write", {
    places: describePlaces(brief.places ?? USUAL_PLACES, brief.pages, brief.scope, brief.locked),
    locked: brief.locked.join(", "),
    policy: brief.policy,
    onCost: brief.objective === "cost" ? "yes" : "",
    task: brief.task,
    scores: brief.attempts.map(({ score }) => score.toFixed(1)).join(", "),
    worst: worst ? describeAttempt(worst, room) : "",
    trace: clip(brief.trace.trim() || "(It printed nothing.)", TRACE_CHARS * room),
    best: best ? describeAttempt(best, room) : "",
    otherWeaknesses: clip(bullets(others.flatMap(weaknessesOf)), REVIEWS_CHARS * room),
    realDiff: fitDiff(brief.realDiff ?? "", DIFF_CHARS * room).trimEnd(),
    followUps: describeFollowUps(brief.followUps, REVIEWS_CHARS * room),
    docs: brief.showPages(brief.pages, DOCS_CHARS * room),
    onTrial: bullets(brief.onTrial.map(({ path, summary }) => `${path}: ${summary}`)),
    rejected: bullets(brief.turnedDown.map(describeTurnedDown)),
    refusals: describeRefusals(brief.refusals, room),
    candidates: count(brief.candidates, "edit"),
  });
}

export function describeRefusals(refusals: readonly Refused[], room: number): string {
  return refusals
    .map(({ path, content, reason }) => {
      const page = clip(content ?? "(deleted)", REFUSED_CHARS * room).trimEnd();
      return `<refused path=${JSON.stringify(path)}>\n${page}\n</refused>\nWhy: ${reason}`;
    })
    .join("\n\n");
}

export function describeFollowUps(followUps: readonly FollowUp[], maxChars: number): string {
  const each = maxChars / followUps.length;
  return followUps
    .map(({ subject, diff }) => `${oneLine(subject)}\n${fitDiff(diff, each).trimEnd()}`)
    .join("\n\n");
}

function describeAttempt(attempt: JudgedAttempt, room: number): string {
  const weaknesses = weaknessesOf(attempt);
  const parts = [
    `Score: ${attempt.score.toFixed(1)}${attempt.timedOut ? ". The agent ran out of time." : ""}`,
    bullets(attempt.checks.map(({ command, passed }) => `${passed ? "Passed" : "Failed"}: ${command}`)),
    weaknesses.length > 0 && `Weaknesses:\n${clip(bullets(weaknesses), REVIEWS_CHARS * room)}`,
    ...fitAll(
      attempt.reviews.map(({ analysis }) => `Review: ${analysis}`),
      REVIEWS_CHARS * room,
    ),
    fitDiff(attempt.diff, DIFF_CHARS * room).trimEnd() || "It changed nothing.",
  ];
  return parts.filter(Boolean).join("\n\n");
}

function describeTurnedDown({ path, summary, cause, reason }: Edit): string {
  return `${path} (${summary}): ${cause ? VERDICTS[cause] : "rejected"}. ${reason ?? ""}`;
}

function weaknessesOf({ reviews }: JudgedAttempt): string[] {
  return reviews.flatMap(({ weaknesses }) => weaknesses);
}

export function bullets(lines: readonly string[]): string {
  return lines.map((line) => `- ${oneLine(line, 600)}`).join("\n");
}
