// A made-up repository with one unwritten custom, and an agent that is perfect but for that and for the size of its changes.
import type { Item } from "../../../src/model/checklist.js";
import type { Review } from "../../../src/model/review.js";
import { type Random, seededRandom } from "../../../src/support/random.js";
import { gaussian, pick } from "../gate/world.js";
import { SAMPLES, type Sample } from "./samples.js";
import type { Sizes } from "./sizes.js";

export interface World {
  /** How often the agent follows the custom. */
  readonly follows: { readonly without: number; readonly with: number };
  /** Of the 6 areas, how many have the custom. */
  readonly areasWithCustom: number;
  /** Who finds the lesson: the survey, the writer on reading a miss, or nobody. */
  readonly foundBy: "survey" | "writer" | "nobody";
  /** How often a reviewer answers an item wrongly, and the spread of the points that it takes off for nothing. */
  readonly slips: number;
  readonly noise: number;
  /** Points that the lesson costs elsewhere in the change. */
  readonly sideEffect: number;
  /** Missing where every attempt is the size of the real change. */
  readonly sizes?: Sizes;
  readonly budgetUsd: number;
  readonly nights: number;
  /** With its reviews. */
  readonly attemptUsd: number;
}

export const STANDARD: World = {
  follows: { without: 0.2, with: 0.9 },
  areasWithCustom: 6,
  foundBy: "survey",
  slips: 0,
  noise: 0,
  sideEffect: 0,
  budgetUsd: 50,
  nights: 1,
  attemptUsd: 1,
};

export const USD = { task: 0.1, checklist: 0.2, write: 0.5, survey: 0.5 };
const AREAS = [0, 1, 2, 3, 4, 5];

export interface Commit {
  readonly position: number;
  readonly code: readonly string[];
  readonly items: readonly Item[];
  readonly sample: Sample;
}

export interface Page {
  readonly isLesson: boolean;
  readonly before: null;
  readonly content: string;
  readonly summary: string;
  readonly appliesTo: readonly string[];
  readonly about: readonly string[] | null;
}

const item = (id: string, text: string, asked: boolean, weight: number): Item => ({
  id,
  text,
  asked,
  weight,
  evidence: "",
  files: [],
});
const CUSTOM = item("changelog", "CHANGELOG.md has an entry for the change.", false, 2);
const OTHERS = [
  item("works", "The new option takes effect.", true, 3),
  item("tests", "A test beside the module covers the behaviour.", false, 2),
];

export function history(world: World, seed: string): Commit[] {
  const random = seededRandom(seed, "history");
  const draw = seededRandom(seed, "samples");
  return Array.from({ length: 400 }, (_, position) => {
    const area = pick(AREAS, random);
    const code = Array.from({ length: pick([1, 2, 3, 4], random) }, (_, at) => `area${area}/file${at}.js`);
    return {
      position,
      code,
      sample: pick(SAMPLES, draw),
      items: area < world.areasWithCustom ? [...OTHERS, CUSTOM] : OTHERS,
    };
  });
}

const page = (content: string, about: Page["about"]): Page => ({
  isLesson: false,
  before: null,
  content,
  summary: "",
  appliesTo: [],
  about,
});

export function lesson({ areasWithCustom }: World): Page {
  const appliesTo = AREAS.slice(0, areasWithCustom).map((area) => `area${area}/**`);
  return {
    ...page("Note each change in CHANGELOG.md.", ["CHANGELOG.md gets an entry."]),
    isLesson: true,
    appliesTo,
  };
}

/** One claims the very item that varies, one claims nothing and so is judged on it too, and one is followed anyway. */
export function idlePages(): Page[] {
  return [
    page("Keep good records.", ["CHANGELOG.md has an entry."]),
    page("Think before typing.", null),
    page("Write tests.", ["A test covers the behaviour."]),
  ];
}

export const FIT_PAGE: Page = page("How changes are written here.", null);

export function review(world: World, { items }: Commit, hasLesson: boolean, random: Random): Review {
  const follows = random() < world.follows[hasLesson ? "with" : "without"];
  const lost = Math.round(Math.abs(gaussian(random)) * world.noise) + (hasLesson ? world.sideEffect : 0);
  const overallScore = Math.max(0, 10 - lost);
  return {
    ...{ analysis: "", strengths: [], weaknesses: [], e2eTestsPerformed: [] },
    ...{ completionScore: 10, codeQualityScore: 10, e2eScore: 10, overallScore },
    checklist: items.map(({ id }) => ({
      id,
      met: (id !== CUSTOM.id || follows) !== random() < world.slips,
      why: "",
    })),
  };
}
