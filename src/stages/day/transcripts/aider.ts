// Aider keeps every chat in one Markdown file in the repository.
import { readFileSync, statSync } from "node:fs";
import { decode, withLf } from "../../../agent-docs/files/encoding.js";
import { INTERRUPTED, replied, type Step, said } from "./formats/step.js";

export const AIDER_HISTORY = ".aider.chat.history.md";
const LARGEST_HISTORY = 64 * 2 ** 20;
const HEADING = /^# aider chat started at (\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)[ \t]*$/m;
const TYPED = "#### ";

export interface Chat {
  readonly startedAt: number;
  /** When the next began, or the file was last written. */
  readonly endedAt: number;
  readonly steps: Iterable<Step>;
}

/** By the time in each one's heading. Throws if the file cannot be read. */
export function aiderChats(file: string): ReadonlyMap<string, Chat> {
  const chats = new Map<string, Chat>();
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) return chats;
  if (stats.size > LARGEST_HISTORY) throw new Error("it is over 64 MB. Move its older chats elsewhere");
  const pieces = withLf(decode(readFileSync(file)).text).split(HEADING);
  for (let at = 1; at < pieces.length; at += 2) {
    const [section = "", text = "", next = ""] = pieces.slice(at, at + 3);
    const startedAt = Date.parse(section);
    const steps = { [Symbol.iterator]: () => stepsIn(text) };
    if (!Number.isNaN(startedAt))
      chats.set(section, { startedAt, endedAt: Date.parse(next) || stats.mtimeMs, steps });
  }
  return chats;
}

function* stepsIn(chat: string): Generator<Step> {
  const lines = chat.split("\n");
  // Aider ends each typed line with two spaces, unless an editor has trimmed them. A heading in an answer has none.
  const ending = lines.some((line) => line.startsWith(TYPED) && line.endsWith("  ")) ? "  " : "";
  const kindOf = (line = "> "): string =>
    line.startsWith(TYPED) && line.endsWith(ending) ? "typed" : /^(> |\^C)/.test(line) ? "own" : "answer";
  for (let start = 0, end = 1; start < lines.length; start = end++) {
    const first = lines[start] ?? "";
    const kind = kindOf(first);
    while (kind !== "own" && kindOf(lines[end]) === kind) end++;
    if (kind === "answer") yield* replied(lines.slice(start, end).join("\n"));
    else if (kind === "typed") {
      const typed = lines
        .slice(start, end)
        .map((line) => line.slice(TYPED.length).trimEnd())
        .join("\n");
      // Its commands only set the chat up or run a shell, but for those that carry a request.
      if (!/^(!|\/(?!ask|code|architect))/.test(typed)) yield* said(typed);
    } else if (first.startsWith("> Applied edit to ")) yield { kind: "called", id: "", input: first };
    else if (/^(> )?\^C/.test(first)) yield* INTERRUPTED;
  }
}
