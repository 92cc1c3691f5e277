import { addedText } from "../../agent-docs/editing/change.js";
import { MOST_PAGE_WORDS } from "../../agent-docs/editing/places.js";
import type { Page } from "../../agent-docs/files/pages.js";
import type { TypicalSize } from "../../model/evidence.js";
import type { ChangeSize } from "../../model/fit.js";
import type { ProposalRequest } from "../../model/lesson.js";
import type { EditRow } from "../../model/rows.js";
import { fitDiff } from "../../support/fit.js";
import { renderPrompt } from "../../support/prompts.js";
import { clip, count } from "../../support/text.js";
import type { FollowUp } from "../../workspace/history.js";
import { typicalSize } from "../reviews/fit.js";
import type { Case } from "./cases.js";
import { bullets, describeFollowUps, describeRefusals } from "./prompt.js";

/** For each case. */
const CHARS = { request: 2500, diff: 10_000, weaknesses: 1500, followUps: 4000 };
const DOCS_CHARS = 20_000;

interface ShownCase extends Case {
  readonly diff: string;
  readonly weaknesses: readonly string[];
  readonly followUps: readonly FollowUp[];
}

export interface PatternsBrief extends Pick<ProposalRequest, "refusals" | "showPages"> {
  readonly cases: readonly ShownCase[];
  readonly path: string;
  /** The version that is to be revised. */
  readonly previous: EditRow | undefined;
  readonly pages: readonly Page[];
  readonly policy: string;
}

/** `room` is the share of the usual length to fill. */
export function renderPatternsPrompt(brief: PatternsBrief, room: number): string {
  const { cases, previous } = brief;
  const trial = previous?.estimate?.size;
  return renderPrompt("write-patterns", {
    count: String(cases.length),
    size: describeSize(typicalSize(cases.map(({ fit }) => fit))),
    cases: cases.map((one, at) => describeCase(one, at + 1, room)).join("\n\n"),
    previous: previous ? addedText(previous).trim() : "",
    verdict: previous?.reason ?? "",
    trialSizes: trial
      ? `With it: ${describeSize(trial.with)}. Without it: ${describeSize(trial.without)}.`
      : "",
    docs: brief.showPages(brief.pages, DOCS_CHARS * room),
    policy: brief.policy,
    refusals: describeRefusals(brief.refusals, room),
    path: brief.path,
    mostWords: String(MOST_PAGE_WORDS),
  });
}

function describeCase(one: ShownCase, number: number, room: number): string {
  const { task, attempt, fit } = one;
  return renderPrompt("write-case", {
    number: String(number),
    request: clip(task.prompt, CHARS.request * room),
    hadPage: one.hadPage ? "yes" : "",
    attemptSize: describeLines(fit.attempt),
    realSize: describeLines(fit.real),
    idleTests: attempt.ownTestsFail === false ? "yes" : "",
    attemptDiff: fitDiff(one.diff, CHARS.diff * room).trimEnd(),
    realDiff: fitDiff(task.realDiff ?? "", CHARS.diff * room).trimEnd(),
    weaknesses: clip(bullets(one.weaknesses), CHARS.weaknesses * room),
    followUps: describeFollowUps(one.followUps, CHARS.followUps * room),
  });
}

function describeLines({ source, tests, comments, files }: ChangeSize): string {
  return `${source} lines of source, ${tests} of tests and ${comments} of comments and docs, in ${count(files, "file")}`;
}

function describeSize(size: TypicalSize): string {
  const times = (kind: keyof TypicalSize): string => size[kind]?.toFixed(2) ?? "unknown";
  return `${times("all")} times the maintainers' size (source ${times("source")}, tests ${times("tests")})`;
}
