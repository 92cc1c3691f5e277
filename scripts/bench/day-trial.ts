import { type DayVerdict, judge } from "../../src/stages/day/posterior.js";
import { seededRandom } from "../../src/support/random.js";

export interface Played {
  readonly decision: DayVerdict["decision"];
  readonly conversations: number;
}

/** Trials in which conversations go well at these rates. The posterior is looked at after every one. */
export function playTrials(without: number, withIt: number, trials: number, seeds: string): Played[] {
  return Array.from({ length: trials }, (_, trial) => {
    const random = seededRandom(seeds, without, withIt, trial);
    const tally = { given: { good: 0, of: 0 }, withheld: { good: 0, of: 0 } };
    for (let conversations = 1; ; conversations++) {
      const [arm, rate] = random() < 0.5 ? [tally.given, withIt] : [tally.withheld, without];
      arm.of++;
      if (random() < rate) arm.good++;
      const { decision } = judge(tally);
      if (decision !== "wait") return { decision, conversations };
    }
  });
}
