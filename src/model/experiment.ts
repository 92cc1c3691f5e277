import { z } from "zod";

export const intervalSchema = z.object({ mean: z.number(), low: z.number(), high: z.number() });

/** What one side did at one task. */
const cellSchema = z.object({
  /** The side's name. */
  side: z.string(),
  roundId: z.int(),
  attemptIds: z.array(z.int()),
  /** The mean that the verdict rests on. Null where no attempt could be compared. */
  score: z.number().nullable(),
  /** Attempts that failed by the set-up's own fault. They count as 0, though their rows are unscored. */
  failed: z.int(),
});

/**
 * The outcome of a `compare`, `rules` or `tune`, as `runs.result` holds it. It is stored again after every
 * task, and includes the attempts of earlier runs that were reused. All its text is plain, with no markup.
 */
export const experimentResultSchema = z.object({
  /** Such as "Comparison of none with HEAD". */
  title: z.string(),
  /** The answer, in a sentence or two. */
  verdict: z.string(),
  /** Sentences that follow it: what to do next, and what was left out. */
  notes: z.array(z.string()),
  /** A column whose name ends in a colon holds figures. */
  tables: z.array(
    z.object({ title: z.string(), columns: z.array(z.string()), rows: z.array(z.array(z.string())) }),
  ),
  /** Score against the cost of an attempt, in dollars or else in tokens. Each label is a row's number. */
  plot: z
    .object({
      isPriced: z.boolean(),
      points: z.array(z.object({ label: z.int(), score: intervalSchema, spent: intervalSchema })),
    })
    .optional(),
  /** The names of the sides, as in `attempts.sideName`. The reference comes first. */
  sides: z.array(z.string()),
  /** Only tasks with attempts, and for each only the sides that tried it. */
  tasks: z.array(z.object({ taskId: z.int(), title: z.string(), cells: z.array(cellSchema) })),
});

export type ExperimentResult = z.infer<typeof experimentResultSchema>;
