import { type Random, seededRandom } from "../../../src/support/random.js";
import { mean, sum } from "../../../src/support/stats.js";

/** A made-up repository with hidden conventions, and the agent, reviewers and writer that work on it. */
export interface WorldSettings {
  /** The standard deviation of a review, in points. */
  readonly noise: number;
  /** The least and most that breaking a convention costs. */
  readonly penalty: readonly [number, number];
  /** How often a proposal is useful, when the worst attempt broke an undocumented convention. */
  readonly usefulChance: number;
  /** What a harmful page costs on other tasks of its area. */
  readonly harm: number;
  /** What any page costs on every task. */
  readonly pageCost: number;
  /** How often a useless proposal also counts as a repeat of a useless lesson on trial. */
  readonly uselessRepeatChance: number;
}

export const STANDARD_WORLD: WorldSettings = {
  noise: 1,
  penalty: [1, 3],
  usefulChance: 0.35,
  harm: 1.5,
  pageCost: 0.02,
  uselessRepeatChance: 0.25,
};

const AREAS = [0, 1, 2, 3, 4, 5];
const CONVENTIONS = 8;
const TOUCH_CHANCE = 0.2;
const NEED_CHANCE = 0.8;
const BREAK_CHANCE = { without: 0.7, with: 0.1 };
const OWN_TASK_BONUS = 2;
/** The share of tasks in an area. A task that drew none gets one at random. */
const AREA_SHARE = TOUCH_CHANCE + (1 - TOUCH_CHANCE) ** AREAS.length / AREAS.length;

export interface Convention {
  readonly id: number;
  readonly area: number;
  readonly penalty: number;
}

export interface Task {
  readonly id: number;
  readonly areas: readonly number[];
  readonly files: readonly string[];
  readonly base: number;
  readonly needs: readonly Convention[];
}

export interface Page {
  readonly kind: "useful" | "own-task" | "idle" | "harmful";
  readonly area: number;
  readonly appliesTo: readonly string[];
  readonly sourceTask: number;
  /** The convention that a useful page documents. */
  readonly teaches: Convention | null;
}

export interface Attempt {
  readonly score: number;
  readonly broke: readonly Convention[];
}

export class World {
  readonly conventions: readonly Convention[];

  constructor(
    readonly seed: string,
    readonly settings: WorldSettings = STANDARD_WORLD,
  ) {
    const random = seededRandom(seed, "conventions");
    this.conventions = Array.from({ length: CONVENTIONS }, (_, id) => ({
      id,
      area: id % AREAS.length,
      penalty: between(...settings.penalty, random),
    }));
  }

  /** The same id always gives the same task, so that rules are compared on the same history. */
  task(id: number): Task {
    const random = seededRandom(this.seed, "task", id);
    const drawn = AREAS.filter(() => random() < TOUCH_CHANCE);
    const areas = drawn.length > 0 ? drawn : [pick(AREAS, random)];
    return {
      id,
      areas,
      files: areas.map((area) => `area${area}/task${id}.js`),
      base: between(7, 8.5, random),
      needs: this.conventions.filter(({ area }) => areas.includes(area) && random() < NEED_CHANCE),
    };
  }

  attempt(task: Task, pages: readonly Page[], random: Random): Attempt {
    const broke = task.needs.filter(
      (convention) => random() < BREAK_CHANCE[documents(pages, convention) ? "with" : "without"],
    );
    const fromPages = pages.map((page) => {
      if (page.sourceTask === task.id) return page.kind === "own-task" ? OWN_TASK_BONUS : 0;
      return page.kind === "harmful" && task.areas.includes(page.area) ? -this.settings.harm : 0;
    });
    const score =
      task.base -
      sum(broke.map(({ penalty }) => penalty)) +
      sum(fromPages) -
      pages.length * this.settings.pageCost +
      gaussian(random) * this.settings.noise;
    return { score: Math.max(0, Math.min(10, score)), broke };
  }

  /** The page that the writer proposes after reading the worst of these attempts. */
  propose(task: Task, attempts: readonly Attempt[], kept: readonly Page[], random: Random): Page {
    const worst = attempts.reduce((a, b) => (b.score < a.score ? b : a));
    const undocumented = worst.broke.filter((convention) => !documents(kept, convention));
    const useful = undocumented.length > 0 && random() < this.settings.usefulChance;
    const teaches = useful ? pick(undocumented, random) : null;
    const area = teaches?.area ?? pick(task.areas, random);
    const draw = random();
    const useless = draw < 0.35 ? "own-task" : draw < 0.8 ? "idle" : "harmful";
    return {
      kind: useful ? "useful" : useless,
      area,
      appliesTo: [`area${area}/**`],
      sourceTask: task.id,
      teaches,
    };
  }

  /** The true points that these pages bring on an average unseen task, before clipping. */
  points(pages: readonly Page[]): number {
    const documented = this.conventions.filter((convention) => documents(pages, convention));
    const harm = pages.filter(({ kind }) => kind === "harmful").length * this.settings.harm;
    return AREA_SHARE * (sum(documented.map(saving)) - harm) - pages.length * this.settings.pageCost;
  }

  /** The same as a share of what a page for each convention would bring. */
  gain(pages: readonly Page[]): number {
    const perPage = AREA_SHARE * mean(this.conventions.map(saving)) - this.settings.pageCost;
    return this.points(pages) / (perPage * CONVENTIONS);
  }

  /** A page's true effect on unseen tasks of its area, before clipping. */
  effect({ kind, teaches }: Page): number {
    return (
      (teaches ? saving(teaches) : kind === "harmful" ? -this.settings.harm : 0) - this.settings.pageCost
    );
  }
}

function documents(pages: readonly Page[], convention: Convention): boolean {
  return pages.some(({ teaches }) => teaches?.id === convention.id);
}

function saving({ penalty }: Convention): number {
  return penalty * NEED_CHANCE * (BREAK_CHANCE.without - BREAK_CHANCE.with);
}

function between(low: number, high: number, random: Random): number {
  return low + (high - low) * random();
}

export function pick<T>(items: readonly T[], random: Random): T {
  return items[Math.floor(random() * items.length)] as T;
}

export function gaussian(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
}
