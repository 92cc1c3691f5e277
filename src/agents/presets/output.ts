import type { ProcessResult } from "../../process/launcher.js";
import { parseJson } from "../../support/parse-json.js";
import { printable } from "../../support/text.js";
import type { Reader } from "./preset.js";

const MAX_LOG_CHARS = 8000;

/** Sorts a program's lines into events and log. */
export class Output {
  #log = "";

  constructor(private readonly reader: Reader) {}

  get readsStderr(): boolean {
    return this.reader.log !== undefined;
  }

  line(line: string): void {
    const event = parseEvent(line);
    if (event !== undefined) {
      this.reader.event(event);
      return;
    }
    // An event too long to arrive whole is the agent's own text, which must never be read as an error.
    if (line.startsWith("{")) return;
    const logged = printable(line.slice(0, MAX_LOG_CHARS));
    this.#log = `${this.#log}${logged}\n`.slice(-MAX_LOG_CHARS);
    this.reader.log?.(logged);
  }

  /** Returns the result with the log where standard error belongs. */
  end(result: ProcessResult): ProcessResult {
    const whole = { ...result, stderr: this.#log + result.stderr };
    this.reader.end?.(whole);
    return whole;
  }
}

export function parseEvent(line: string): unknown {
  return line.startsWith("{") ? parseJson(line) : undefined;
}
