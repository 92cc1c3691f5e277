import { describePlaces, type Places } from "../../agent-docs/editing/places.js";
import type { Page } from "../../agent-docs/files/pages.js";
import type { Edit, EditCause } from "../../model/edit.js";
import type { Objective } from "../../model/evidence.js";
import type { Refused } from "../../model/lesson.js";
import type { CheckResult, Review } from "../../model/review.js";
import { fitAll, fitDiff } from "../../support/fit.js";
import { renderPrompt } from "../../support/prompts.js";
import { clip, count, oneLine } from "../../support/text.js";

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

export interface WriterBrief {
  readonly task: string;
  readonly realDiff: string | null;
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
  /** On the second try, what the guards refused. */
  readonly refusals: readonly Refused[];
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
  const texts = fitAll(
    brief.pages.map(({ text }) => text.trimEnd()),
    DOCS_CHARS * room,
  );
  return renderPrompt("write", {
    places: describePlaces(brief.places ?? USUAL_PLACES, brief.pages, brief.scope),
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
    docs: brief.pages
      .map(({ path }, at) => `<page path=${JSON.stringify(path)}>\n${texts[at]}\n</page>`)
      .join("\n"),
    onTrial: bullets(brief.onTrial.map(({ path, summary }) => `${path}: ${summary}`)),
    rejected: bullets(brief.turnedDown.map(describeTurnedDown)),
    refusals: brief.refusals
      .map(({ path, content, reason }) => {
        const page = clip(content ?? "(deleted)", REFUSED_CHARS * room).trimEnd();
        return `<refused path=${JSON.stringify(path)}>\n${page}\n</refused>\nWhy: ${reason}`;
      })
      .join("\n\n"),
    candidates: count(brief.candidates, "edit"),
  });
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

function bullets(lines: readonly string[]): string {
  return lines.map((line) => `- ${oneLine(line, 600)}`).join("\n");
}
