import { type DayVerdict, judge } from "../../src/stages/day/verdict.js";
import type { Outcome } from "../../src/statistics/proportions.js";
import { seededRandom } from "../../src/support/random.js";

export interface Played {
  readonly decision: DayVerdict["decision"];
  readonly conversations: number;
}

/** How the share of good conversations moves over a trial, whatever the lesson does. */
export const DRIFTS = {
  steady: () => 0,
  rising: (conversation: number) => 0.4 * (conversation / 400 - 0.5),
  "good and bad weeks": (conversation: number) => (Math.floor(conversation / 25) % 2 === 0 ? 0.2 : -0.2),
};

export interface World {
  /** The share of conversations that go well without the lesson, and what it adds. */
  readonly share: number;
  readonly gain: number;
  readonly drift?: keyof typeof DRIFTS;
}

/** The evidence is looked at after every conversation. */
export function playTrials(
  { share, gain, drift = "steady" }: World,
  trials: number,
  seeds: string,
): Played[] {
  return Array.from({ length: trials }, (_, trial) => {
    const random = seededRandom(seeds, share, gain, drift, trial);
    const outcomes: Outcome[] = [];
    for (;;) {
      const isGiven = random() < 0.5;
      outcomes.push({
        isGiven,
        isGood: random() < share + DRIFTS[drift](outcomes.length) + (isGiven ? gain : 0),
      });
      const { decision } = judge(outcomes);
      if (decision !== "wait") return { decision, conversations: outcomes.length };
    }
  });
}
