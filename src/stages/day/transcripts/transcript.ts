import { createReadStream, readFileSync, statSync } from "node:fs";
import { createInterface } from "node:readline";
import { z } from "zod";
import type { Conversation } from "../../../model/conversation.js";
import { parseJson } from "../../../support/parse-json.js";
import { clip } from "../../../support/text.js";
import { aiderChats } from "./aider.js";
import { type Step, stepsOf } from "./lines.js";

const LARGEST_WHOLE_FILE = 64 * 2 ** 20;
const [LONGEST_MESSAGE, LONGEST_REPLY, LONGEST_INPUT] = [8000, 800, 2000];
const TEST_COMMAND =
  /"(?:command|cmd)\\?":.{0,300}?\b(?:(?:npm|pnpm|yarn|bun|deno|go|cargo|mvnw?|gradlew?|dotnet|make|mix|swift|rake|node)(?: run)? (?:--)?test|vitest|jest|mocha|pytest|unittest|rspec|phpunit|ctest|tox)\b/;

/** A message of the person, and the end of the agent's answer to it. */
export interface Turn {
  readonly said: string;
  reply: string;
}

/** A conversation with its secrets removed. It is held in memory only. */
export interface Transcript {
  readonly turns: readonly Turn[];
  readonly interruptions: number;
  readonly tests: "passed" | "failed" | null;
  /** The starts of the agent's tool calls, which name the files that it worked on. */
  readonly calls: string;
  readonly skippedLines: number;
  readonly startedAt: number;
  readonly endedAt: number;
}

const timed = z.object({ timestamp: z.iso.datetime({ offset: true }).transform(Date.parse) });

/** Null if it is gone, or cannot be read. */
export async function readTranscript(
  conversation: Conversation,
  redact: (text: string) => string,
): Promise<Transcript | null> {
  const { transcript: file, section, startedAt } = conversation;
  if (file === null) return null;
  const digest = new Digest(redact);
  try {
    if (!statSync(file).isFile()) return null;
    if (section !== null) {
      const chat = aiderChats(file).find((one) => one.section === section);
      for (const step of chat?.steps ?? []) digest.add(step);
      return chat ? { ...digest.whole(), skippedLines: 0, startedAt, endedAt: chat.endedAt } : null;
    }
    let [skippedLines, first, last] = [0, startedAt, 0];
    for await (const line of linesOf(file)) {
      const steps = stepsOf(line);
      if (steps === undefined) skippedLines++;
      for (const step of steps ?? []) digest.add(step);
      const at = timed.safeParse(line).data?.timestamp;
      if (at) [first, last] = [Math.min(first, at), Math.max(last, at)];
    }
    return { ...digest.whole(), skippedLines, startedAt: first, endedAt: last || statSync(file).mtimeMs };
  } catch {
    return null;
  }
}

async function* linesOf(file: string): AsyncGenerator<unknown> {
  // Older versions of Gemini CLI write one object.
  if (file.endsWith(".json") && statSync(file).size <= LARGEST_WHOLE_FILE) {
    const whole = z
      .object({ messages: z.array(z.unknown()) })
      .safeParse(parseJson(readFileSync(file, "utf8")));
    if (whole.data) return yield* whole.data.messages;
  }
  for await (const line of createInterface({ input: createReadStream(file) }))
    if (line.trim() !== "") yield parseJson(line.trim());
}

class Digest {
  private readonly turns: Turn[] = [];
  private readonly seen = new Set<string>();
  private readonly testCalls = new Set<string>();
  private readonly calls: string[] = [];
  private interruptions = 0;
  private tests: Transcript["tests"] = null;

  constructor(private readonly redact: (text: string) => string) {}

  add(step: Step): void {
    const last = this.turns.at(-1);
    if (step.kind === "interrupted") this.interruptions++;
    else if (step.kind === "called") {
      const input = typeof step.input === "string" ? step.input : (JSON.stringify(step.input) ?? "");
      this.calls.push(input.slice(0, LONGEST_INPUT), ...(input.match(/\*\*\* \w+ File: [^\\\n]+/g) ?? []));
      if (TEST_COMMAND.test(input.slice(0, LONGEST_INPUT))) this.testCalls.add(step.id);
    } else if (step.kind === "returned") {
      if (this.testCalls.has(step.id)) this.tests = step.failed ? "failed" : "passed";
    } else if (step.kind === "replied") {
      if (last) last.reply = clip(this.redact(step.text), LONGEST_REPLY);
    } else if (step.id === undefined || !this.seen.has(step.id)) {
      if (step.id !== undefined) this.seen.add(step.id);
      // Secrets go first, since half of one would not be known.
      const said = clip(this.redact(step.text), LONGEST_MESSAGE);
      // Codex can save one message in two forms.
      if (last?.said !== said || last.reply !== "") this.turns.push({ said, reply: "" });
    }
  }

  whole(): Pick<Transcript, "turns" | "interruptions" | "tests" | "calls"> {
    return {
      turns: this.turns,
      interruptions: this.interruptions,
      tests: this.tests,
      calls: this.calls.join("\n"),
    };
  }
}
