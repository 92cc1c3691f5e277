import type { Role } from "../../../model/agent.js";
import type { RoundScores } from "../../../store/findings.js";
import { mean as meanOf } from "../../../support/stats.js";
import { count, oneLine } from "../../../support/text.js";
import type { Gap } from "../read/gaps.js";
import { tally } from "../read/rounds.js";
import { dollars, duration, passRate, score } from "./figures.js";
import { type Phrase, sentence, someOf } from "./phrase.js";

export const ROLES: Readonly<Record<Role, string>> = {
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

export function taskName({ title, purpose, editId }: RoundScores, maxChars: number): string {
  const trial = purpose === "trial" ? ` (trial of edit ${editId})` : "";
  return oneLine(title, maxChars - trial.length) + trial;
}

export function levelsOf(rounds: readonly RoundScores[]): string {
  const levels = [...new Set(rounds.map(({ level }) => level))].sort((a, b) => a - b);
  return levels.length > 1 ? `${levels[0]} to ${levels.at(-1)}` : String(levels[0]);
}

interface Way {
  readonly name: string;
  readonly rounds: readonly RoundScores[];
}

/** Scores that were made in different ways share no mean, table or plot. */
export function byWayOfScoring(rounds: readonly RoundScores[]): Way[] {
  const marked = rounds.filter((round) => round.marked > 0);
  const plain = rounds.filter((round) => round.marked === 0);
  if (marked.length === 0 || plain.every(({ scored }) => scored === 0)) return [{ name: "", rounds }];
  return [
    { name: "with a checklist", rounds: marked },
    { name: "without a checklist", rounds: plain },
  ];
}

export const EFFORT_HEADERS = ["Lines (real):", "Steps:", "Time:", "Cost:"];

/** What an average attempt of these rounds took. */
export function effortOf(rounds: readonly RoundScores[]): string[] {
  const average = (
    key: "lines" | "realLines" | "steps" | "durationMs" | "costUsd",
    say: (n: number) => string,
  ): string => {
    const values = rounds.flatMap((round) => round[key] ?? []);
    return values.length > 0 ? say(meanOf(values)) : "n/a";
  };
  const whole = (amount: number): string => String(Math.round(amount));
  return [
    `${average("lines", whole)} (${average("realLines", whole)})`,
    average("steps", whole),
    average("durationMs", duration),
    average("costUsd", dollars),
  ];
}

export function scoresInWords(rounds: readonly RoundScores[]): string {
  const all = tally(rounds);
  const ways = byWayOfScoring(rounds);
  const sayMean = ({ name, rounds: own }: Way): string =>
    `${score(tally(own).mean)} out of 10 over ${count(tally(own).scored, "scored attempt")}${ways.length > 1 ? ` ${name}` : ""}`;
  const mean = all.mean === null ? "No attempt has a score" : `Mean ${ways.map(sayMean).join(", and ")}`;
  const rose = rounds.some(({ level }) => level !== rounds[0]?.level);
  return [
    `${mean} (${all.unscored} unscored), at criteria level ${levelsOf(rounds)}.`,
    all.checked > 0 ? `Attempts that passed their checks: ${passRate(all)}.` : "",
    all.mean === null || rounds.length < 2
      ? ""
      : `Tasks differ${rose ? " and levels get stricter" : ""}, so a trend here is not the edits' gain.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** A line for each of the commonest reasons of each kind, and one for the rest of that kind. */
export function gapLines(gaps: readonly Gap[], mostReasons: number): Phrase[] {
  return Object.entries(GAPS).flatMap(([kind, [noun, what]]) => {
    const ofKind = gaps.filter((gap) => gap.kind === kind);
    const lines = ofKind.slice(0, mostReasons).map(({ reason, items }): Phrase => {
      const names = items.map(({ id, sha, title }) =>
        noun === "attempt" ? String(id) : (sha?.slice(0, 7) ?? oneLine(title, 40)),
      );
      const which = `${noun === "attempt" ? (items.length > 1 ? "attempts " : "attempt ") : ""}${someOf(names, 3)}`;
      return [
        { strong: `${count(items.length, noun)} ${what}` },
        ` (${which})${reason ? `: ${sentence(reason)}` : "."}`,
      ];
    });
    const rest = ofKind.slice(mostReasons);
    const amount = rest.reduce((sum, gap) => sum + gap.items.length, 0);
    if (amount > 0)
      lines.push([
        { strong: `${count(amount, `more ${noun}`)} ${what}` },
        `, for ${count(rest.length, "other reason")}.`,
      ]);
    return lines;
  });
}
