// Gathers a transcript's steps into what a night needs of it.
import { fingerprint } from "../../../support/hash.js";
import { clip } from "../../../support/text.js";
import type { Step } from "./formats/step.js";
import { isTestCommand, runsTests } from "./test-commands.js";

const [LONGEST_MESSAGE, LONGEST_REPLY, LONGEST_INPUT] = [8000, 800, 2000];
/** A program saves a whole history in less, and a person types nothing in it. */
const REPLAY_MS = 250;
const PATCHED_FILE = /\*\*\* \w{1,9} File: [^\\\n]{1,1000}/g;

/** A message of the person, and the end of the agent's answer to it. */
export interface Turn {
  /** The same in a fork's copy of it. */
  readonly key: string;
  readonly said: string;
  reply: string;
}

export interface Digested {
  readonly turns: readonly Turn[];
  /** Whether it goes on from another conversation, whose turns are left out. */
  readonly isFork: boolean;
  readonly interruptions: number;
  readonly tests: "passed" | "failed" | null;
  /** The starts of the agent's tool calls, which name the files that it worked on. */
  readonly calls: string;
}

/** A slice keeps the whole of its text in memory, and a copy does not. */
const copyOf = (text: string): string => Buffer.from(text).toString();

export class Digest {
  /** Whether the latest message, and so what follows it, is another conversation's. */
  isInCopy = false;
  private readonly turns: Turn[] = [];
  private readonly heard = new Set<string>();
  private readonly testCalls = new Set<string>();
  private readonly calls = new Set<string>();
  /** By their number. Programs mark one interruption in several ways. */
  private readonly interruptedTurns = new Set<number>();
  private latest = { key: "", text: "", reply: "" };
  private tests: Digested["tests"] = null;
  private hasTrueStatus = false;
  private isFork = false;
  private isDelegated = false;
  private replayEndsAt = 0;

  constructor(
    private readonly redact: (text: string) => string,
    private readonly isCopy: (key: string) => boolean,
  ) {}

  /** `at` is the time of the steps' line, or 0. */
  addLine(steps: Iterable<Step>, at: number): void {
    if (at > 0 && at <= this.replayEndsAt) return;
    for (const step of steps) {
      if (step.kind !== "replayed") this.add(step);
      else [this.replayEndsAt, this.isFork] = [at + REPLAY_MS, this.isFork || this.turns.length === 0];
    }
  }

  private add(step: Step): void {
    if (step.kind === "said") this.hear(step);
    else if (step.kind === "replied") this.answer(step.text);
    else if (step.kind === "forked") this.isFork = true;
    else if (step.kind === "delegated") this.isDelegated = true;
    else if (!this.isInCopy) this.count(step);
  }

  whole(): Digested {
    return {
      turns: this.isDelegated ? [] : this.turns,
      isFork: this.isFork,
      interruptions: this.interruptedTurns.size,
      tests: this.tests,
      calls: [...this.calls].join("\n"),
    };
  }

  private hear({ text, id, slot }: Extract<Step, { kind: "said" }>): void {
    // Codex can save one message in two forms.
    if (text === this.latest.text && this.latest.reply === "") return;
    // A message with no id is known by all that came before it.
    const key = fingerprint([id ?? [this.latest.key, this.latest.reply], text]);
    if (this.heard.has(slot ?? key)) return;
    this.heard.add(slot ?? key);
    this.latest = { key, text, reply: "" };
    // Many conversations open with the same words, so without ids only the second message shows a copy.
    this.isInCopy = (id !== undefined || this.heard.size > 1) && this.isCopy(key);
    this.isFork ||= this.isInCopy;
    if (!this.isInCopy) this.turns.push({ key, said: this.cleaned(text, LONGEST_MESSAGE), reply: "" });
    else if (this.heard.size === 2) this.forgetFirstTurn();
  }

  private forgetFirstTurn(): void {
    this.turns.pop();
    this.calls.clear();
    this.interruptedTurns.clear();
    this.tests = null;
  }

  private answer(text: string): void {
    this.latest.reply = this.cleaned(text, LONGEST_REPLY);
    const last = this.turns.at(-1);
    if (last && !this.isInCopy) last.reply = this.latest.reply;
  }

  /** Secrets go first, since half of one would not be known. */
  private cleaned(text: string, maxChars: number): string {
    return copyOf(clip(this.redact(text), maxChars));
  }

  private count(step: Step): void {
    if (step.kind === "interrupted") this.interruptedTurns.add(this.turns.length);
    else if (step.kind === "called") {
      const input = typeof step.input === "string" ? step.input : (JSON.stringify(step.input) ?? "");
      for (const text of [input.slice(0, LONGEST_INPUT), ...(input.match(PATCHED_FILE) ?? [])])
        this.calls.add(copyOf(text));
      if (runsTests(step.input)) this.testCalls.add(step.id);
    } else if (step.kind === "ran" || step.kind === "returned") {
      this.hasTrueStatus ||= step.kind === "ran";
      const isTest =
        step.kind === "ran"
          ? isTestCommand(step.command)
          : !this.hasTrueStatus && this.testCalls.has(step.id);
      if (isTest) this.tests = step.failed ? "failed" : "passed";
    }
  }
}
