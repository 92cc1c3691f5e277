import type { EditRow } from "../../../model/rows.js";
import { oneLine } from "../../../support/text.js";
import { type DayTrial, describeDay } from "../../day/evidence.js";
import { effectOf, gistOf, liftOf, sampleOf, stateOf } from "../words/edits.js";
import { type Section, titled } from "./section.js";

export function nameOfTrial({ edit, text }: DayTrial): string {
  return edit
    ? `Edit ${edit.id}, ${stateOf(edit)}: ${oneLine(gistOf(edit), 120)}`
    : `Response style: ${oneLine(text, 120)}`;
}

export function byNight(edit: EditRow): string {
  const { estimate } = edit;
  return estimate
    ? `${effectOf(estimate)}, from ${sampleOf(estimate)}. ${liftOf(edit)}`.trim()
    : "not measured.";
}

export const day: Section = ({ dayTrials }) =>
  titled("In your own conversations", {
    list: dayTrials.map((trial) => [
      { strong: nameOfTrial(trial) },
      ` By day: ${describeDay(trial)}${trial.edit ? ` By night: ${byNight(trial.edit)}` : ""}`,
    ]),
  });
