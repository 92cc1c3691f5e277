import { z } from "zod";
import type { Proposal } from "./edit.js";
import { writeReplySchema } from "./writer.js";

/** A proposal, with what it is to be judged on and the commits behind it. */
export interface Lesson extends Proposal {
  /** `content` is only what goes at the end of the file. */
  readonly append?: boolean;
  readonly about?: readonly string[] | null;
  readonly commits?: readonly string[] | null;
}

const texts = z.array(z.string().max(2000)).nullish();
const edit = writeReplySchema.shape.edits.element.extend({ about: texts });

/** The reply of the role `write`. */
export const lessonsReplySchema = z.object({ edits: z.array(edit) });

/** The reply of the role `survey`. */
export const surveyReplySchema = z.object({ edits: z.array(edit.extend({ commits: texts })) });
