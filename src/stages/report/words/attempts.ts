import type { AttemptRow } from "../../../model/rows.js";
import { oneLine } from "../../../support/text.js";
import { score } from "./figures.js";

export function resultOf({ state, score: value, cause, ending }: AttemptRow): string {
  if (state === "planned") return "not made yet";
  if (state === "ran") return "awaiting review";
  const late = ending === "timed-out" ? ", timed out" : "";
  return state === "scored" ? `scored ${score(value)}${late}` : `unscored (${cause})${late}`;
}

export function editsOf({ edits }: AttemptRow): string {
  return edits.length === 0 ? "" : `with edit${edits.length > 1 ? "s" : ""} ${edits.join(", ")}`;
}

/** An agent's spec, with the absolute paths in a command cut to their file names. */
export function agentName(spec: string): string {
  return oneLine(spec.replace(/(?<=')\/[^']*\/|(?<!\S)\/\S*\//g, ""), 80);
}
