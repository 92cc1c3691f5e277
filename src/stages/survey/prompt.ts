import { describePlaces, type Places } from "../../agent-docs/editing/places.js";
import type { EditLimits } from "../../agent-docs/editing/scope.js";
import type { Page } from "../../agent-docs/files/pages.js";
import type { ProposalRequest, Refused } from "../../model/lesson.js";
import { fitAll } from "../../support/fit.js";
import { renderPrompt } from "../../support/prompts.js";
import { clip, oneLine } from "../../support/text.js";
import type { CorrectedCommit } from "../../workspace/history.js";
import type { Facts } from "./facts.js";
import { describeGroups } from "./together.js";

/** More lessons share the same attempts, and each must then clear a higher bar. */
export const MOST_LESSONS = 4;
const SHOWN_COMMITS = 80;
const SHOWN_FILES = 8;
const LOG_CHARS = 30_000;
const FOLLOW_UP_CHARS = 24_000;
const DOCS_CHARS = 40_000;

export interface SurveyBrief extends EditLimits, Pick<ProposalRequest, "showPages"> {
  readonly refusals: readonly Refused[];
  readonly places: Places;
  readonly facts: Facts;
  readonly corrected: readonly CorrectedCommit[];
  readonly pages: readonly Page[];
}

/** `room` is the share of the usual length to fill. */
export function renderSurveyPrompt({ facts, corrected, ...brief }: SurveyBrief, room: number): string {
  const log = facts.commits.slice(0, SHOWN_COMMITS).map(({ sha, subject, files }) => {
    const more = files.length > SHOWN_FILES ? ` and ${files.length - SHOWN_FILES} more` : "";
    return `${sha.slice(0, 10)} ${oneLine(subject, 120)}\n  ${oneLine(files.slice(0, SHOWN_FILES).join(" "), 600)}${more}`;
  });
  return renderPrompt("survey", {
    most: String(MOST_LESSONS),
    ...authorValues(brief, room),
    together: describeGroups(facts.together),
    stale: facts.stale.map(({ name, files }) => `- ${oneLine(`${name}, in ${files.join(", ")}`)}`).join("\n"),
    followUps: describeFollowUps(corrected, FOLLOW_UP_CHARS * room),
    log: clip(log.join("\n"), LOG_CHARS * room),
  });
}

function describeFollowUps(corrected: readonly CorrectedCommit[], maxChars: number): string {
  const named = ({ sha, subject }: Omit<CorrectedCommit, "followUps">): string =>
    `${sha.slice(0, 10)} ${oneLine(subject, 120)}`;
  const texts = corrected.map((commit) =>
    [named(commit), ...commit.followUps.map((one) => `Corrected by ${named(one)}\n${one.diff}`)].join("\n"),
  );
  return fitAll(texts, maxChars).join("\n\n");
}

/** What any author that reads the repository is told of its docs and rules. */
export function authorValues(
  { pages, ...brief }: Omit<SurveyBrief, "facts" | "corrected">,
  room: number,
): Record<string, string> {
  return {
    places: describePlaces(brief.places, pages, brief.scope, brief.locked),
    locked: brief.locked.join(", "),
    policy: brief.policy,
    docs: brief.showPages(pages, DOCS_CHARS * room),
    refusals: brief.refusals.map(({ path, reason }) => `- ${oneLine(`${path}: ${reason}`, 1200)}`).join("\n"),
  };
}
