import { existsSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import type { Home } from "../../../store/home.js";
import { readJsonFile } from "../../../support/data-file.js";
import { UsageError } from "../../../support/errors.js";
import { commitSha, LARGEST_TASK_FILE, taskId, words } from "../fields.js";

const featureSchema = z.object({
  id: taskId,
  prompt: words,
  /** The commit that has the feature. */
  sha: commitSha,
  /** Applied to that commit, it removes the feature. */
  patch: z.string().regex(/\S/, "must not be empty"),
});

const fileSchema = z.object({ features: z.array(featureSchema) }).superRefine(({ features }, context) => {
  const seen = new Set<string>();
  for (const [at, { id }] of features.entries()) {
    if (seen.has(id))
      context.addIssue({
        code: "custom",
        path: ["features", at, "id"],
        message: "is used twice. Rename one",
      });
    seen.add(id);
  }
});

export type Feature = z.output<typeof featureSchema>;

export function readFeatures(path: string): Feature[] {
  return readJsonFile(path, fileSchema, { maxBytes: LARGEST_TASK_FILE, what: "features file" }).features;
}

export function defaultFeaturesFile(home: Home): string {
  return join(home.state, "features.json");
}

/** The file that `carve` wrote without `--out`. */
export function savedFeatures(home: Home): string {
  const path = defaultFeaturesFile(home);
  if (existsSync(path)) return path;
  throw new UsageError(
    `${home.dir} holds no carved feature. Run 'nightschool carve' first, or name a file with --features.`,
  );
}
