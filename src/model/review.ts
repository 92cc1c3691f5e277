import { z } from "zod";

const score = z.number().min(0).max(10);
const points = z.array(z.string()).default([]);

/** A reviewer's reply. */
export const reviewSchema = z.object({
  analysis: z.string(),
  strengths: points,
  weaknesses: points,
  e2eTestsPerformed: points,
  completionScore: score,
  codeQualityScore: score,
  e2eScore: score,
  overallScore: score,
  checklist: z
    .array(
      z.object({
        id: z.union([z.string(), z.number()]),
        met: z.boolean().nullable(),
        why: z.string().default(""),
      }),
    )
    .nullish(),
  unneeded: z.array(z.string()).nullish(),
});

export type Review = z.infer<typeof reviewSchema>;

/** A hidden test command or a final check, run on one attempt. */
export interface CheckResult {
  readonly command: string;
  readonly passed: boolean;
  readonly output: string;
}
