// Aider keeps every chat in one Markdown file in the repository.
import { readFileSync, statSync } from "node:fs";
import { decode, withLf } from "../../../agent-docs/files/encoding.js";
import type { Step } from "./lines.js";

export const AIDER_HISTORY = ".aider.chat.history.md";
const LARGEST_HISTORY = 64 * 2 ** 20;

export interface Chat {
  /** Its heading's time, which names it. */
  readonly section: string;
  readonly startedAt: number;
  /** When the next began, or the file was last written. */
  readonly endedAt: number;
  readonly steps: readonly Step[];
}

export function aiderChats(file: string): Chat[] {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile() || stats.size > LARGEST_HISTORY) return [];
  const text = withLf(decode(readFileSync(file)).text);
  const [, ...pieces] = text.split(/^# aider chat started at (\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)[ \t]*$/m);
  return pieces.flatMap((section, at) => {
    const startedAt = Date.parse(section);
    if (at % 2 === 1 || Number.isNaN(startedAt)) return [];
    const endedAt = Date.parse(pieces[at + 2] ?? "") || stats.mtimeMs;
    return [{ section, startedAt, endedAt, steps: stepsIn(pieces[at + 1] ?? "") }];
  });
}

function stepsIn(chat: string): Step[] {
  const blocks = chat.match(/(?:^#### .*\n?)+|^> .*|(?:^(?!#### |> ).+\n*)+/gm) ?? [];
  return blocks.flatMap((block): Step[] => {
    const typed = block.replace(/^#### | +$/gm, "").trim();
    // Its commands only set the chat up, but for those that carry a request.
    if (block.startsWith("#### "))
      return /^\/(?!ask|code|architect)/.test(typed) ? [] : [{ kind: "said", text: typed }];
    if (block.startsWith("> Applied edit to ")) return [{ kind: "called", id: "", input: block }];
    if (/^(> )?\^C/.test(block)) return [{ kind: "interrupted" }];
    return block.startsWith("> ") ? [] : [{ kind: "replied", text: block.trim() }];
  });
}
