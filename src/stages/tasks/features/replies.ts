// The replies of the role `carve`.
import { z } from "zod";
import { readReply } from "../../../agents/reply.js";

const LONGEST_ID = 60;

/** A feature that was found, and is not yet removed. */
export interface Find {
  readonly id: string;
  readonly prompt: string;
  readonly files: readonly string[];
}

/** What agents with structured output are held to. */
export const findReplySchema = z.object({
  features: z.array(z.object({ id: z.string(), prompt: z.string(), files: z.array(z.string()) })),
});
export const removeReplySchema = z.object({ prompt: z.string().nullish(), skip: z.string().nullish() });

const optionalText = z.union([z.string().trim(), z.number().transform(String)]).catch("");
const looseFind = z
  .object({
    id: optionalText,
    name: optionalText,
    title: optionalText,
    prompt: optionalText,
    description: optionalText,
    files: z.union([z.array(z.string()), z.string().transform((path) => [path])]).catch([]),
  })
  .transform(
    ({ id, name, title, prompt, description, files }): Find => ({
      id: id || name || title,
      prompt: prompt || description,
      files,
    }),
  );

/** What is accepted. An entry with no prompt is passed over, unless all are like that. */
export const looseFindReplySchema = z
  .object({ features: z.array(looseFind).optional(), candidates: z.array(looseFind).optional() })
  .transform(({ features, candidates }) => features ?? candidates)
  .refine(
    (finds) => finds !== undefined && (finds.length === 0 || finds.some(({ prompt }) => prompt !== "")),
    'give "features", a list whose entries each have "id", "prompt" and "files"',
  )
  .transform((finds) => (finds ?? []).filter(({ prompt }) => prompt !== ""));

/** Adds those of `fresh` that are new, each under an id of its own that is easy to type. */
export function addFinds(known: readonly Find[], fresh: readonly Find[]): Find[] {
  const all = [...known];
  for (const find of fresh) {
    const parts = (find.id || find.prompt).toLowerCase().match(/[\p{L}\p{N}_]+/gu) ?? ["feature"];
    const stem = parts.slice(0, 8).join("-").slice(0, LONGEST_ID);
    if (known.some(({ id }) => id === stem) || all.some(({ prompt }) => prompt === find.prompt)) continue;
    let id = stem;
    for (let n = 2; all.some((one) => one.id === id); n++) id = `${stem}-${n}`;
    all.push({ ...find, id });
  }
  return all;
}

/** The work is the removal itself, so any reply will do. */
export function readRemoveReply(reply: string): z.output<typeof removeReplySchema> {
  const read = readReply(
    reply,
    removeReplySchema.refine(({ prompt, skip }) => Boolean(prompt?.trim() || skip?.trim())),
  );
  return read.ok ? read.value : {};
}
