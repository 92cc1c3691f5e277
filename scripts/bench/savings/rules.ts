// How often `rules` calls a rule idle. Each task is a win, a loss or a tie for the docs, so the chance can be
// summed exactly over every course that a run may take, with a look after each task.
import { isIdle, ruleOn } from "../../../src/commands/rules/verdicts.js";

export interface RuleWorld {
  /** How often the rule is followed without the docs, and how much more often with them. */
  readonly base: number;
  readonly lift: number;
  /**
   * How the two attempts at a task hang together. `tied`: tasks differ, and the sides agree wherever they
   * can. `opposed`: the docs help on some tasks and harm on others. Any other variation lies between.
   */
  readonly tasks: "tied" | "independent" | "opposed";
  /** How often a reviewer answers wrongly. */
  readonly slips: number;
}

export function ruleWorlds(lifts: readonly number[], slipRates: readonly number[] = [0]): RuleWorld[] {
  const bases = Array.from({ length: 21 }, (_, at) => at / 20);
  return lifts.flatMap((lift) =>
    bases
      .filter((base) => base + lift < 1.001)
      .flatMap((base) =>
        (["tied", "independent", "opposed"] as const).flatMap((tasks) =>
          slipRates.map((slips) => ({ base, lift, tasks, slips })),
        ),
      ),
  );
}

function chancesOf({ base, lift, tasks, slips }: RuleWorld): Record<"win" | "loss", number> {
  const rate = base + lift;
  const both = { tied: base, independent: base * rate, opposed: Math.max(0, base + rate - 1) }[tasks];
  const [win, loss] = [rate - both, base - both];
  const seen = (same: number, reversed: number): number =>
    same * (1 - slips) ** 2 + reversed * slips ** 2 + (1 - win - loss) * slips * (1 - slips);
  return { win: seen(win, loss), loss: seen(loss, win) };
}

const verdicts: boolean[][][] = [];

function isIdleAt(tasks: number, wins: number, losses: number): boolean {
  verdicts[tasks] ??= [];
  verdicts[tasks][wins] ??= [];
  verdicts[tasks][wins][losses] ??= isIdle(
    ruleOn(
      { followed: tasks, broken: 0 },
      Array.from({ length: tasks }, (_, at) => ({
        a: [Number(at >= wins)],
        b: [Number(at < wins || at >= wins + losses)],
      })),
    ),
  );
  return verdicts[tasks][wins][losses];
}

/** The chance that the rule is called idle at any look, up to this many tasks that it applies to. */
export function chanceOfCut(world: RuleWorld, mostTasks: number): number {
  const { win, loss } = chancesOf(world);
  let cut = 0;
  // By wins and then by losses, the chance of being there and not yet cut.
  let open = [[1]];
  for (let tasks = 1; tasks <= mostTasks; tasks++) {
    const before = open;
    const at = (wins: number, losses: number): number => before[wins]?.[losses] ?? 0;
    open = Array.from({ length: tasks + 1 }, (_, wins) =>
      Array.from({ length: tasks - wins + 1 }, (_, losses) => {
        const chance =
          at(wins, losses) * (1 - win - loss) + at(wins - 1, losses) * win + at(wins, losses - 1) * loss;
        if (!isIdleAt(tasks, wins, losses)) return chance;
        cut += chance;
        return 0;
      }),
    );
  }
  return cut;
}
