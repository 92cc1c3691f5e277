import type { AttemptRow } from "../../../model/rows.js";
import type { RoundScores } from "../../../store/findings.js";
import { oneLine } from "../../../support/text.js";
import { type ScorePart, totalOf } from "../../reviews/score.js";
import { score, signed } from "./figures.js";

export function resultOf({ state, score: value, cause, ending }: AttemptRow): string {
  if (state === "planned") return "not made yet";
  if (state === "ran") return "awaiting review";
  const late = ending === "timed-out" ? ", timed out" : "";
  return state === "scored" ? `scored ${score(value)}${late}` : `unscored (${cause})${late}`;
}

/** Such as "10.0 (the reviewer's own score), -2.0 (missed changelog), so 8.0". */
export function sumOf(parts: readonly ScorePart[]): string {
  const terms = parts.map(
    ({ label, points }, at) => `${at === 0 ? score(points) : signed(points, 1)} (${oneLine(label, 80)})`,
  );
  return `${terms.join(", ")}, so ${score(totalOf(parts))}`;
}

/** Long commands may differ only at their ends, so the middle is cut. */
export function sideName(name: string): string {
  const line = oneLine(name, Number.POSITIVE_INFINITY);
  return line.length <= 70 ? line : `${line.slice(0, 25)}…${line.slice(-44)}`;
}

/** Its side of an experiment, or the edits on trial that it had. */
export function sideOf({
  edits,
  side,
  sideName: name,
}: Pick<AttemptRow, "edits" | "side" | "sideName">): string {
  if (name !== null) return sideName(name);
  if (side !== null) return `side ${side.toUpperCase()}`;
  return edits.length === 0 ? "" : `with edit${edits.length > 1 ? "s" : ""} ${edits.join(", ")}`;
}

export function taskName({ title, purpose, editId }: RoundScores, maxChars: number): string {
  const trial = purpose === "trial" ? ` (trial of edit ${editId})` : "";
  return oneLine(title, maxChars - trial.length) + trial;
}

/** An agent's spec, with the absolute paths in a command cut to their file names. */
export function agentName(spec: string): string {
  return oneLine(spec.replace(/(?<=')\/[^']*\/|(?<!\S)\/\S*\//g, ""), 80);
}
