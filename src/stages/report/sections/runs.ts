// What gave no score, where the money went, and who did the work.

import type { Role } from "../../../model/agent.js";
import { count, oneLine } from "../../../support/text.js";
import type { Gap } from "../read/gaps.js";
import type { Night } from "../read/night.js";
import { agentName } from "../words/attempts.js";
import { costInWords, duration, localDate, localTime } from "../words/figures.js";
import { type Phrase, type Span, sentence, someOf } from "../words/phrase.js";
import { type Section, titled } from "./section.js";

const MOST_REASONS = 8;

const ROLES: Readonly<Record<Role, string>> = {
  agent: "Coding attempts",
  review: "Reviews",
  write: "Writing edits",
  task: "Writing tasks",
  carve: "Carving features",
  survey: "Surveying the history",
  checklist: "Writing checklists",
  corrections: "Reading conversations",
  probe: "Checking agents",
};

const GAPS: Readonly<Record<Gap["kind"], readonly [noun: string, what: string]>> = {
  skipped: ["task", "skipped"],
  postponed: ["task", "postponed to the next run"],
  "agent-failed": ["attempt", "unscored, as the agent could not work"],
  "workspace-failed": ["attempt", "unscored, as the workspace failed"],
  "review-failed": ["attempt", "unscored, as no review could be had"],
  flagged: ["attempt", "flagged and left out"],
  ran: ["attempt", "awaiting review"],
};

export const runs: Section = (night) => [
  ...titled("Skipped and unscored", { list: gapLines(night.gaps) }),
  ...titled(
    "Cost and setup",
    night.costs.length > 0 && {
      table: "Cost by role",
      headers: ["Role", "Calls:", "Cost"],
      rows: night.costs.map((cost) => [ROLES[cost.role], String(cost.calls), costInWords(cost)]),
    },
    { text: [...setupInWords(night), ` ${runsInWords(night)}`] },
  ),
];

/** A line for each of the commonest reasons of each kind, and one for the rest of that kind. */
function gapLines(gaps: readonly Gap[]): Phrase[] {
  return Object.entries(GAPS).flatMap(([kind, [noun, what]]) => {
    const ofKind = gaps.filter((gap) => gap.kind === kind);
    const lines = ofKind.slice(0, MOST_REASONS).map(({ reason, items }): Phrase => {
      const names = items.map(({ id, sha, title }) =>
        noun === "attempt" ? String(id) : (sha?.slice(0, 7) ?? oneLine(title, 40)),
      );
      const which = `${noun === "attempt" ? (items.length > 1 ? "attempts " : "attempt ") : ""}${someOf(names, 3)}`;
      return [
        { strong: `${count(items.length, noun)} ${what}` },
        ` (${which})${reason ? `: ${sentence(reason)}` : "."}`,
      ];
    });
    const rest = ofKind.slice(MOST_REASONS);
    const amount = rest.reduce((sum, gap) => sum + gap.items.length, 0);
    if (amount > 0)
      lines.push([
        { strong: `${count(amount, `more ${noun}`)} ${what}` },
        `, for ${count(rest.length, "other reason")}.`,
      ]);
    return lines;
  });
}

function runsInWords({ runs, date }: Night): string {
  const when = (at: number): string => `${localDate(at) === date ? "" : `${localDate(at)} `}${localTime(at)}`;
  const each = runs.map((run) => {
    const status = run.killed ? "killed" : run.status === "budget" ? "stopped at a limit" : run.status;
    return `${when(run.startedAt)} (${duration(run.lastActiveAt - run.startedAt)}, ${status})`;
  });
  return runs.length === 1
    ? `One run, from ${each[0]}.`
    : `This report covers ${runs.length} runs, from ${someOf(each, 6)}.`;
}

/** Only the roles that were called. */
function setupInWords({ last: { setup }, costs }: Night): Span[] {
  const roles = new Set(costs.map(({ role }) => role));
  const named = (name: string, specs: readonly string[], isUsed: boolean): Span[] =>
    isUsed
      ? [...specs.flatMap((spec, at) => [at > 0 ? " and " : `${name} `, { code: agentName(spec) }]), ". "]
      : [];
  const writes = [...roles].some((role) => !["agent", "review", "probe"].includes(role));
  return [
    ...named("Agent", [setup.agent], roles.has("agent")),
    ...named("Reviewed by", setup.reviewers, roles.has("review")),
    ...named("Writer", [setup.writer], writes),
    `nightschool ${setup.version}.`,
  ];
}
