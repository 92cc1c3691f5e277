import type { ProcessResult } from "../process/launcher.js";
import { denialIn } from "../process/sandbox/denial.js";
import { oneLine, printable } from "../support/text.js";
import type { Failure } from "./agent.js";
import { classifyErrorText, isOutOfCredit } from "./http-failure.js";

/** Why a program that told nothing in a structured way has failed. Its reply is never read for this. */
export function exitFailure(program: string, result: ProcessResult): Failure {
  const said = lastWords(result.stderr);
  const how =
    result.ending === "not-started"
      ? "could not start"
      : result.exitCode === null
        ? "was killed"
        : `exited with code ${result.exitCode}`;
  const stated = classifyErrorText(said);
  if (["rate-limit", "login", "context"].includes(stated.class) || isOutOfCredit(stated)) {
    return { ...stated, detail: `${program} ${how}: ${stated.detail}` };
  }
  const denial = result.denial && denialIn(result.stderr);
  const fix = denial ? ` (${denial})` : "";
  return { class: "transient", detail: `${program} ${how}${said && `: ${oneLine(said, 500)}`}${fix}` };
}

/** Only the end counts, because many programs log their whole conversation to standard error. */
function lastWords(stderr: string): string {
  return printable(stderr.slice(-8000))
    .split("\n")
    .filter((line) => /\w/.test(line) && !/^\s+(at |File ")|^Node\.js v/.test(line))
    .slice(-4)
    .join("\n")
    .slice(-1000);
}
