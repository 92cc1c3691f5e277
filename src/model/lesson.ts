import { z } from "zod";
import type { Proposal } from "./edit.js";
import type { AttemptRow, RoundRow, TaskRow } from "./rows.js";

/** A proposal, with what it is to be judged on and the commits behind it. */
export interface Lesson extends Proposal {
  /** `content` is only what goes at the end of the file. */
  readonly append?: boolean;
  readonly about?: readonly string[] | null;
  readonly commits?: readonly string[] | null;
}

const texts = z.array(z.string().max(2000)).nullish();
const edit = z.object({
  path: z.string().min(1).max(1000),
  summary: z.string().default(""),
  content: z.string().nullable(),
  append: z.boolean().optional(),
  appliesTo: z.array(z.string().max(1000)).default([]),
  reasoning: z.string().default(""),
  about: texts,
});

/** The reply of the role `write`. */
export const lessonsReplySchema = z.object({ edits: z.array(edit) });

/** The reply of the role `survey`. */
export const surveyReplySchema = z.object({ edits: z.array(edit.extend({ commits: texts })) });

export interface Refused extends Pick<Proposal, "path" | "content"> {
  readonly reason: string;
}

/** What an author read: a task's attempts, worst first, or the history up to a commit. */
export type Origin =
  | {
      readonly task: Pick<TaskRow, "id" | "title" | "realDiff"> & { readonly prompt: string };
      readonly round: RoundRow;
      readonly attempts: readonly AttemptRow[];
      readonly commit?: never;
      readonly conversations?: never;
    }
  | {
      readonly commit: string;
      /** For a correction: how many conversations had it. */
      readonly conversations?: number;
      readonly task?: never;
      readonly round?: never;
      readonly attempts?: never;
    };

/** What the guards tell an author. */
export interface Commission {
  /** On the second try, what they refused. */
  readonly refusals: readonly Refused[];
  /** How many more edits may go on trial. */
  room(): number;
  /** Stores a reply the moment it comes. It is never called if the run stops first. */
  hand(lessons: readonly Lesson[]): void;
}

/** A source of lessons, such as a survey or the writer. */
export interface Author {
  /** Names its replies in the store. */
  readonly name: string;
  readonly origin: Origin;
  propose(commission: Commission): Promise<void>;
}

/** The name of the author who reads this round. */
export function writerOf({ id }: Pick<RoundRow, "id">): string {
  return `write:${id}`;
}
