import { z } from "zod";
import type { Store } from "../../store/store.js";
import { count, oneLine } from "../../support/text.js";
import type { Outcome } from "../command.js";

const arm = z.object({ good: z.int(), of: z.int() });

export const statusSchema = z.object({
  agents: z.array(z.string()).describe("Empty unless it is installed"),
  consent: z.boolean().describe("To passive trials"),
  notices: z.array(z.string()).describe("About other worktrees, and files that were skipped"),
  conversations: z.int(),
  unread: z.int().describe("Those that no night has read"),
  signals: z.record(z.string(), z.int()),
  repeated: z.array(z.object({ rule: z.string(), conversations: z.int() })),
  trials: z.array(
    z.object({
      edit: z.int().nullable().describe("Null for the response style"),
      given: arm,
      withheld: arm,
      chance: z.number().describe("That conversations go well more often with it"),
      decision: z.enum(["wait", "promote", "withdraw", "unclear"]),
      conversationsNeeded: z.int(),
      night: z.string().nullable(),
    }),
  ),
});

export async function showStatus(
  store: Store,
  root: string,
  ofWorktrees: string[],
): Promise<Outcome<z.infer<typeof statusSchema>>> {
  const { readDayStatus } = await import("../../commands/day/status.js");
  const { describeDay } = await import("../../stages/day/evidence.js");
  const { byNight, nameOfTrial } = await import("../../stages/report/sections/day.js");
  const status = readDayStatus(store, root);
  const { agents, conversations, unread, signals, repeated, consent } = status;
  const notices = [...ofWorktrees, ...status.notices];
  const text = [
    ...notices,
    agents.length > 0
      ? `Recording ${agents.join(", ")}. Trials are ${consent ? "on" : "off"}.`
      : "Not installed. Run 'nightschool day install'.",
    `${count(conversations, "conversation")} recorded${unread > 0 ? `, of which no night has read ${unread}` : ""}.`,
    signals.good + signals.bad > 0 &&
      `${signals.good} went well and ${signals.bad} did not. Corrected: ${signals.corrected}. Interrupted: ${signals.interrupted}. Tests passed: ${signals.testsPassed}, failed: ${signals.testsFailed}. Committed: ${signals.committed}.`,
    signals.skippedLines > 0 &&
      `Skipped ${count(signals.skippedLines, "broken or unknown line")} in transcripts.`,
    ...repeated.map(({ rule, conversations }) => `Corrected ${conversations} times: ${oneLine(rule, 400)}`),
    ...status.trials.map((trial) =>
      [
        `\n${nameOfTrial(trial)}`,
        `  By day: ${describeDay(trial)}`,
        ...(trial.edit ? [`  By night: ${byNight(trial.edit)}`] : []),
      ].join("\n"),
    ),
  ];
  const trials = status.trials.map(({ edit, given, withheld, chance, decision, more }) => ({
    ...{ edit: edit?.id ?? null, given, withheld, chance, decision },
    conversationsNeeded: more,
    night: edit && byNight(edit),
  }));
  return { json: { ...status, notices, trials }, text: text.filter(Boolean).join("\n") };
}
