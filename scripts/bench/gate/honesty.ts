import type { Estimate } from "../../../src/model/evidence.js";
import { headlineGain } from "../../../src/stages/trial/gate/headline.js";
import type { Interval } from "../../../src/support/stats.js";
import { mean, sum } from "../../../src/support/stats.js";
import type { Edit, Night } from "./night.js";

const holds = ({ low, high }: Interval, truth: number): number => Number(low <= truth && truth <= high);

/** How often edits' intervals hold their true effect: each edit's latest, and the one it was kept on. */
export function coverage(nights: readonly Night[]): { latest: number; whenKept: number } {
  const share = (estimateOf: (edit: Edit) => Estimate | null): number =>
    mean(
      nights.flatMap(({ edits, world }) =>
        edits.flatMap((edit) => {
          const estimate = estimateOf(edit);
          return estimate ? [holds(estimate.effect, world.effect(edit.page))] : [];
        }),
      ),
    );
  return { latest: share((edit) => edit.estimate), whenKept: share((edit) => edit.estimateWhenKept) };
}

export interface Claim {
  readonly method: string;
  readonly truth: number;
  readonly headline: number;
  readonly covered: number;
  /** The sum of the estimates that the edits were kept on. */
  readonly naive: number;
}

/** What each night that kept anything says it gained, in points, beside the truth. */
export function claims(nights: readonly Night[]): Claim[] {
  return nights.flatMap((night) => {
    const files = night.tasks.map((task) => task.files);
    const result = headlineGain(night.trials(), night.evidence(), files);
    if (!result) return [];
    const truth = night.world.points(night.keptPages());
    const won = night.live("kept").map(({ page, estimateWhenKept }) => {
      const reach = mean(night.tasks.map(({ areas }) => Number(areas.includes(page.area))));
      return reach * (estimateWhenKept?.effect.mean ?? 0);
    });
    return [
      {
        method: result.method,
        truth,
        headline: result.gain.mean,
        covered: holds(result.gain, truth),
        naive: sum(won),
      },
    ];
  });
}
