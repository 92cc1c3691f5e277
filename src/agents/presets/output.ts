import type { ProcessResult } from "../../process/launcher.js";
import { MAX_LINE_BYTES, wasCut } from "../../process/output.js";
import { parseJson } from "../../support/parse-json.js";
import { count, printable } from "../../support/text.js";
import { withoutDeepNesting } from "../json-depth.js";
import type { Reader } from "./preset.js";

const MAX_LOG_CHARS = 8000;

/** Sorts a program's lines into events and log. */
export class Output {
  #log = "";
  #tooLong = 0;
  #invalid = 0;

  constructor(private readonly reader: Reader) {}

  get readsStderr(): boolean {
    return this.reader.log !== undefined;
  }

  /** A sentence on the events that could not be read, if there were any. */
  get skipped(): string | undefined {
    const causes = [
      this.#tooLong > 0 && `${count(this.#tooLong, "event")} over ${MAX_LINE_BYTES / 2 ** 20} MB`,
      this.#invalid > 0 && `${count(this.#invalid, "line")} of invalid JSON`,
    ].filter(Boolean);
    return causes.length > 0 ? `nightschool skipped ${causes.join(" and ")} in its output.` : undefined;
  }

  line(line: string): void {
    if (!line.startsWith("{")) this.#logLine(line);
    else if (this.reader.event) this.#eventLine(line);
  }

  #eventLine(line: string): void {
    const event = parseEvent(line);
    // An event that did not arrive whole holds the agent's own text, which must never be read as an error.
    if (event !== undefined) this.reader.event?.(event);
    else if (wasCut(line)) this.#tooLong++;
    else this.#invalid++;
  }

  /** Returns the result with the log where standard error belongs. */
  end(result: ProcessResult): ProcessResult {
    const whole = { ...result, stderr: this.#log.slice(-MAX_LOG_CHARS) + result.stderr };
    this.reader.end?.(whole);
    return whole;
  }

  #logLine(line: string): void {
    const logged = printable(line.slice(0, MAX_LOG_CHARS));
    this.#log += `${logged}\n`;
    if (this.#log.length > 2 * MAX_LOG_CHARS) this.#log = this.#log.slice(-MAX_LOG_CHARS);
    this.reader.log?.(logged);
  }
}

export function parseEvent(line: string): unknown {
  return line.startsWith("{") ? withoutDeepNesting(parseJson(line)) : undefined;
}
