import type { Night } from "../read/night.js";
import { check } from "./check.js";
import { day } from "./day.js";
import { edits } from "./edits.js";
import { experiment } from "./experiment.js";
import { opening } from "./opening.js";
import { runs } from "./runs.js";
import { scores } from "./scores.js";
import type { Block, Section } from "./section.js";
import { statistics } from "./statistics.js";

/** Findings first, then the edits, and figures last. */
const SECTIONS: readonly Section[] = [opening, experiment, edits, check, day, statistics, scores, runs];

export function contentOf(night: Night): Block[] {
  return SECTIONS.flatMap((section) => section(night));
}
