import type { TaskSource } from "../../stages/tasks/source.js";
import type { Interval } from "../../support/stats.js";
import { Experiment } from "../experiment/experiment.js";
import { fairTasks } from "../experiment/fair-tasks.js";
import { pairsOf, type TaskResults } from "../experiment/results.js";
import type { StudyPlan, Summary } from "../experiment/runner.js";
import { describeInterval } from "../experiment/words.js";
import type { Plan } from "../plan.js";
import { MEASURES, type Measured, type MeasureName, measure } from "./measures.js";
import type { Sides } from "./sides.js";

interface SideSummary {
  readonly docs: string;
  readonly agent: string;
  readonly attempts: number;
  readonly meanScore: number | null;
}

/** Each difference is B minus A, and null where nothing could be measured. */
export interface Comparison {
  readonly difference: Interval | null;
  readonly passRateDifference: Interval | null;
  readonly costDifference: Interval | null;
  readonly measures: Readonly<Record<MeasureName, Measured | null>>;
  readonly regression: boolean;
  readonly a: SideSummary;
  readonly b: SideSummary;
  readonly tasks: number;
  /** Tasks that the docs were learned from. */
  readonly leftOut: number;
}

const NAMES = Object.keys(MEASURES) as MeasureName[];

/** Runs both sides on every task that neither side's docs were learned from. */
export function planComparison(plan: Plan, source: TaskSource, { a, b }: Sides): StudyPlan<Comparison> {
  return {
    command: "compare",
    async open(store) {
      const tasks = await fairTasks(store, plan, source, [a, b]);
      // With one task, the interval comes from the spread within each side.
      const least = source.candidates.length === 1 ? 2 : 1;
      const repeats = Math.max(least, Math.ceil(plan.settings.attemptsPerTask / 2));
      const experiment = new Experiment(store, plan, { purpose: "compare", sides: [a, b], tasks, repeats });
      return {
        experiments: () => [experiment],
        work: (play) => play(experiment),
        read() {
          const findings = comparisonOf(
            experiment.results,
            { a, b },
            source.candidates.length - tasks.length,
          );
          return { findings, summary: summarize(findings, { a, b }) };
        },
      };
    },
  };
}

export function comparisonOf(
  results: readonly TaskResults[],
  sides: Record<"a" | "b", Pick<Sides["a"], "ref" | "agent">>,
  leftOut: number,
): Comparison {
  const measures = Object.fromEntries(
    NAMES.map((name) => [name, measure(results, name)]),
  ) as Comparison["measures"];
  const pairs = pairsOf(results, MEASURES.score.read);
  const summaryOf = (side: "a" | "b"): SideSummary => ({
    docs: sides[side].ref ?? "work tree",
    agent: sides[side].agent,
    attempts: pairs.flatMap((pair) => pair[side]).length,
    meanScore: measures.score?.[side] ?? null,
  });
  const difference = measures.score?.effect ?? null;
  return {
    difference,
    passRateDifference: measures.passRate?.effect ?? null,
    costDifference: measures.cost?.effect ?? null,
    measures,
    regression: difference !== null && difference.high < 0,
    a: summaryOf("a"),
    b: summaryOf("b"),
    tasks: pairs.length,
    leftOut,
  };
}

function summarize({ difference, regression, measures }: Comparison, { a, b }: Sides): Summary {
  const shown = regression
    ? "B scores lower than A."
    : difference && difference.low > 0
      ? "B scores higher than A."
      : "No difference in score was shown.";
  const { size } = measures;
  const rows = NAMES.flatMap((name) => {
    const { label, unit } = MEASURES[name];
    const one = measures[name];
    if (one === null) return [];
    const scale = unit === "share" ? 100 : 1;
    const figure = (value: number): string => (value * scale).toFixed(scale === 1 ? 2 : 0);
    const { effect, p, tasks } = one;
    const gap =
      effect && unit === "logRatio"
        ? `×${figure(effect.mean)} (${figure(effect.low)} to ${figure(effect.high)})`
        : describeInterval(effect, { scale, isBrief: true });
    return [[label, figure(one.a), figure(one.b), gap, p < 0.001 ? "<0.001" : p.toFixed(3), String(tasks)]];
  });
  const columns = ["Measure", "A:", "B:", "B against A (95% interval):", "p:", "Tasks:"];
  return {
    title: `${a.name} against ${b.name}`,
    verdict: difference === null ? "Too few attempts were scored to compare." : shown,
    notes: size
      ? [
          `Changes were ${size.a.toFixed(1)} times the size of the real ones with A, and ${size.b.toFixed(1)} times with B.`,
        ]
      : [],
    tables:
      rows.length > 0
        ? [{ title: "Both sides on the same tasks, with the sign test's p", columns, rows }]
        : [],
  };
}
