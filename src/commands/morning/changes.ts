import { z } from "zod";
import type { FilePlan } from "./files/plan.js";

export const fileChangesSchema = z.array(
  z.object({ path: z.string(), change: z.enum(["created", "changed", "deleted"]) }),
);
export type FileChanges = z.infer<typeof fileChangesSchema>;

export function changesOf({ files }: FilePlan): FileChanges {
  return files.map(({ path, before, after }) => ({
    path,
    change: before === null ? "created" : after === null ? "deleted" : "changed",
  }));
}

export function describeChanges(files: FileChanges): string[] {
  return files.map(({ path, change }) => `  ${change} ${path}`);
}
