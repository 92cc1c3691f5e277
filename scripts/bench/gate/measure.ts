import type { Gate } from "../../../src/stages/trial/gate/gate.js";
import { mean, scatter, sum } from "../../../src/support/stats.js";
import { DEFAULT_LOOP, type Loop, Night } from "./night.js";
import { type Page, STANDARD_WORLD, World, type WorldSettings } from "./world.js";

export interface Scenario {
  readonly gate: Gate;
  readonly world?: Partial<WorldSettings>;
  readonly loop?: Partial<Loop>;
}

export interface Seeds {
  readonly name: string;
  readonly nights: number;
}

/** Means over nights. Pages count if they are still kept when the budget ends. */
export interface Figures {
  readonly gain: number;
  readonly gainError: number;
  readonly kept: number;
  /** Of all pages kept on all nights. */
  readonly usefulShare: number;
  readonly harmful: number;
  /** Pages that were kept and then retired. */
  readonly retired: number;
}

export function startNights({ gate, world, loop }: Scenario, seeds: Seeds): Night[] {
  return Array.from(
    { length: seeds.nights },
    (_, i) =>
      new Night(new World(`${seeds.name} ${i}`, { ...STANDARD_WORLD, ...world }), gate, {
        ...DEFAULT_LOOP,
        ...loop,
      }),
  );
}

/** Carries the nights on to `budget` attempts, and says what they have kept. */
export function measure(nights: readonly Night[], budget: number): Figures {
  const gains = nights.map((night) => night.world.gain(night.runTo(budget).keptPages()));
  const pages = nights.flatMap((night) => night.keptPages());
  const count = (kind: Page["kind"]): number => pages.filter((page) => page.kind === kind).length;
  return {
    gain: mean(gains),
    gainError: Math.sqrt(scatter(gains) / (gains.length - 1) / gains.length),
    kept: pages.length / nights.length,
    usefulShare: count("useful") / pages.length,
    harmful: count("harmful") / nights.length,
    retired:
      sum(nights.map(({ edits }) => edits.filter(({ end }) => end === "retire").length)) / nights.length,
  };
}

/** The same scenario with a writer that never has anything useful to say. */
export function withUselessWriter(scenario: Scenario): Scenario {
  return { ...scenario, world: { ...scenario.world, usefulChance: 0 } };
}
