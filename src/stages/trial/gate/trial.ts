import type { Trial } from "./gate.js";

/** Such an edit has to cost nothing, where others have to gain. */
export function onlyRemoves({ change }: Trial): boolean {
  return change === "delete" || change === "shorten";
}
