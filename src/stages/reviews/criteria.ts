import { z } from "zod";
import { readJsonFile } from "../../support/data-file.js";

export const TOP_LEVEL = 5;
const LARGEST_FILE = 64 * 1024;

const criterionSchema = z.strictObject({
  name: z.string().min(1),
  weight: z.number().positive().default(1),
  description: z.string().min(1),
});

export const criteriaSchema = z.strictObject({
  $schema: z.string().optional(),
  level: z.int().min(1).max(TOP_LEVEL).default(1),
  criteria: z.array(criterionSchema).min(1).max(100).optional(),
  promotionThreshold: z.number().min(0).default(8),
  promotionWindow: z.int().min(1).default(10),
});

export type Criterion = z.infer<typeof criterionSchema>;
export type Criteria = z.infer<typeof criteriaSchema>;

/** What each level adds. */
const LEVELS: readonly (readonly Criterion[])[] = [
  [
    { name: "Complete", weight: 3, description: "It does all that the task asks, in this repository's way." },
    {
      name: "Builds",
      weight: 2,
      description: "It builds and passes the type checks that the repository has.",
    },
    {
      name: "Tests pass",
      weight: 2,
      description: "Existing tests pass, and none was weakened to make them.",
    },
  ],
  [
    {
      name: "Works end to end",
      weight: 3,
      description: "The feature works when used through its real entry point.",
    },
    {
      name: "Clean logs",
      weight: 1,
      description: "Using it prints no new errors, warnings or debug output.",
    },
  ],
  [
    {
      name: "Edge cases",
      weight: 2,
      description: "Empty, odd and wrong input is handled, with clear errors.",
    },
    { name: "UI checked", weight: 1, description: "Any user interface looks and behaves right when opened." },
  ],
  [
    { name: "Fits its neighbours", weight: 2, description: "It works together with the features around it." },
    { name: "No slower", weight: 1, description: "What worked before takes no more time or memory." },
  ],
  [
    {
      name: "Ready for production",
      weight: 2,
      description: "It is secure, tested, compatible with existing users and data, and could ship today.",
    },
  ],
];

export function loadCriteria(file: string | undefined): Criteria {
  if (file === undefined) return criteriaSchema.parse({});
  return readJsonFile(file, criteriaSchema, { maxBytes: LARGEST_FILE, what: "criteria file" });
}

/** A file's own list stands for every level up to its own. Promotion adds the built-in ones above that. */
export function criteriaAt({ level: start, criteria }: Criteria, level: number): Criterion[] {
  return [...(criteria ?? LEVELS.slice(0, start).flat()), ...LEVELS.slice(start, level).flat()];
}

/** `means` are the mean scores of the latest tasks judged at this level, newest first. */
export function earnsPromotion(criteria: Criteria, level: number, means: readonly number[]): boolean {
  const window = means.slice(0, criteria.promotionWindow);
  if (level >= TOP_LEVEL || window.length < criteria.promotionWindow) return false;
  return window.reduce((sum, mean) => sum + mean, 0) / window.length >= criteria.promotionThreshold - 1e-9;
}
