import type { Item } from "../../model/checklist.js";
import { fitDiff } from "../../support/fit.js";
import { renderPrompt } from "../../support/prompts.js";
import { describeGroups, type Group } from "../survey/together.js";

const DIFF_CHARS = 70_000;

/** All that the author of a checklist is told. The edits on trial are deliberately no part of it. */
export interface ChecklistBrief {
  readonly task: string;
  readonly realDiff: string;
  /** Counted over the commits before the task. */
  readonly together: readonly Group[];
  readonly policy: string;
  /** Items that the checklist already has. */
  readonly told: readonly Item[];
}

/** `room` is the share of the usual length to fill. */
export function renderChecklistPrompt(brief: ChecklistBrief, room: number): string {
  return renderPrompt("checklist", {
    task: brief.task,
    realDiff: fitDiff(brief.realDiff, DIFF_CHARS * room).trimEnd(),
    together: describeGroups(brief.together),
    policy: brief.policy,
    told: brief.told.map(({ text }) => `- ${text}`).join("\n"),
  });
}
