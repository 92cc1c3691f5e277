import { z } from "zod";
import type { Item } from "../../model/checklist.js";

/** The reply of the role `checklist`. */
export const checklistReplySchema = z.object({
  items: z.array(
    z.object({
      id: z.union([z.string().min(1).max(200), z.number()]),
      text: z.string().min(1).max(2000),
      asked: z.boolean(),
      weight: z.number().min(1).max(3).default(1),
      evidence: z.union([z.string(), z.array(z.string())]).nullish(),
      files: z.array(z.string().max(1000)).nullish(),
    }),
  ),
});

export function itemsOf({ items }: z.infer<typeof checklistReplySchema>): Item[] {
  return items
    .map(({ id, evidence, files, ...item }) => ({
      ...item,
      id: String(id).trim(),
      evidence: [evidence ?? []].flat().join("; ").trim(),
      files: (files ?? []).filter((glob) => glob.trim() !== ""),
    }))
    .filter(({ id }, at, all) => all.findIndex((other) => other.id === id) === at);
}
