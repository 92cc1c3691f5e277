// What the lines of every agent's transcript come down to.
import { z } from "zod";

export type Step =
  /** A fork's copy of a message has the same `id`. One that is saved again, changed, has the same `slot`. */
  | { readonly kind: "said"; readonly text: string; readonly id?: string; readonly slot?: string }
  | { readonly kind: "replied"; readonly text: string }
  | { readonly kind: "called"; readonly id: string; readonly input: unknown }
  /** Only for a call that ran to its end. */
  | { readonly kind: "returned"; readonly id: string; readonly failed: boolean }
  /** A command with its true status, which outranks what the model was told of it. */
  | { readonly kind: "ran"; readonly command: string; readonly failed: boolean }
  /** The person stopped the agent, or refused one of its calls. */
  | { readonly kind: "interrupted" }
  /** The file goes on from another conversation, or is a sub-agent's and holds nobody's words. */
  | { readonly kind: "forked" | "delegated" }
  /** The lines of this moment are earlier history, saved anew under new ids. */
  | { readonly kind: "replayed" };

export const INTERRUPTED: readonly Step[] = [{ kind: "interrupted" }];

const MOST_PARTS = 10_000;
/** What a program put in the person's mouth. One that is not closed runs to the end, so the search never backs up. */
const NOT_TYPED =
  /<(local-command-\w+|command-\w+|bash-\w+|ide_\w+|system-reminder|task-notification|teammate-message|session_context|hook_context|state_snapshot|user_shell_command)(?: [^<>]{0,200})?>.*?(?:<\/\1>|$)/gs;

const part = z.looseObject({ type: z.string().optional(), text: z.string().default("") }).catch({ text: "" });

/** A message's content, as a list. */
export const parts = z
  .custom<unknown>(
    (value) => typeof value === "string" || (Array.isArray(value) && value.length <= MOST_PARTS),
  )
  .transform((value) => (typeof value === "string" ? [{ text: value }] : value))
  .pipe(z.array(part));

export type Part = z.infer<typeof part>;

export const textOf = (content: readonly Part[]): string => content.map(({ text }) => text).join("\n");

/** What the last such element holds. */
export function inside(tag: string, text: string): string | undefined {
  const end = text.lastIndexOf(`</${tag}>`);
  const start = end === -1 ? -1 : text.lastIndexOf(`<${tag}>`, end);
  return start === -1 ? undefined : text.slice(start + tag.length + 2, end);
}

export function said(whole: string, id?: string, slot?: string): Step[] {
  const text = whole.replace(NOT_TYPED, "").trim();
  return text === "" ? [] : [{ kind: "said", text, id, slot }];
}

export function replied(whole: string): Step[] {
  const text = whole.trim();
  return text === "" ? [] : [{ kind: "replied", text }];
}
