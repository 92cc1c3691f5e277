import { day } from "./day.js";
import { misses } from "./misses.js";
import type { Section } from "./section.js";
import { weaknesses } from "./weaknesses.js";

/** In the order of the report, after the scores. */
export const SECTIONS: readonly Section[] = [day, misses, weaknesses];
