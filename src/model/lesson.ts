import { z } from "zod";
import type { Proposal } from "./edit.js";
import type { AttemptRow, EditOrigin, RoundRow, TaskRow } from "./rows.js";

/** A proposal, with what it is to be judged on and the commits behind it. */
export interface Lesson extends Proposal {
  /** `content` is only the lines to add. */
  readonly append?: boolean;
  /** The heading that added lines go under. */
  readonly under?: string | null;
  /** A passage of the file. `content` is only what takes its place. */
  readonly replace?: string | null;
  readonly about?: readonly string[] | null;
  readonly commits?: readonly string[] | null;
}

const texts = z.array(z.string().max(2000)).nullish();
const edit = z.object({
  path: z.string().min(1).max(1000),
  summary: z.string().default(""),
  content: z.string().nullable(),
  append: z.boolean().optional(),
  under: z.string().max(1000).nullish(),
  replace: z.string().nullish(),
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

export type SourceTask = Pick<TaskRow, "id" | "title" | "realDiff"> & { readonly prompt: string };

/** Whether an edit of this origin is written from several tasks at once, as the page on fit and its revisions are. */
export function isFromSeveralTasks(origin: EditOrigin | null): boolean {
  return origin === "patterns" || origin === "revision";
}

/** Who proposes an edit, and from what. */
export interface Origin {
  readonly kind: EditOrigin;
  /** The tasks that the author read, with their attempts, worst first. */
  readonly tasks?: readonly SourceTask[];
  readonly round?: RoundRow;
  readonly attempts?: readonly AttemptRow[];
  /** The newest commit of the history that it read. */
  readonly commit?: string;
  /** For a correction: how many conversations had it. */
  readonly conversations?: number;
  /** For a revision: the edit of which it is a new version. */
  readonly replaces?: number;
}

/** What the guards tell an author. */
export interface ProposalRequest {
  /** On the second try, what they refused. */
  readonly refusals: readonly Refused[];
  /** How many more edits may go on trial. */
  room(): number;
  /** The pages as a prompt shows them. One that has to be cut short cannot then be replaced whole. */
  showPages(pages: readonly { readonly path: string; readonly text: string }[], maxChars: number): string;
  /** Stores a reply the moment it comes. It is never called if the run stops first. */
  submit(lessons: readonly Lesson[]): void;
}

/** A source of lessons, such as a survey or the writer. */
export interface Author {
  /** Names its replies in the store. */
  readonly name: string;
  readonly origin: Origin;
  propose(request: ProposalRequest): Promise<void>;
}

/** The name of the author who reads this round. */
export function writerOf({ id }: Pick<RoundRow, "id">): string {
  return `write:${id}`;
}
