import { createRedactor } from "./secrets.js";
import { printable } from "./text.js";

/** For where there is no run, and so no log. */
export function warnOnStderr(text: string): void {
  process.stderr.write(`nightschool: ${printable(createRedactor(process.env)(text))}\n`);
}
