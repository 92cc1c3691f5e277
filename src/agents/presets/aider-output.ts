import { classifyHttpFailure } from "../http-failure.js";
import type { Reader } from "./preset.js";
import type { Progress } from "./progress.js";

/** Aider prints this after each answer. The cost may have a line of its own. */
const REPORT = /^Tokens: ([\d.]+k?) sent,.*? ([\d.]+k?) received\.(?:\s+Cost: \$([\d.]+) message)?.*$/gm;
const ERROR = /^litellm\.(\w+): .*/;
/** It tells of a full context in its own words. A few lines later it says which limit that was. */
const TOKEN_LIMIT = /^Model \S+ has hit a token limit!$/;
const OUTPUT_LIMIT = /^Output tokens: ~?[1-9].* -- (possibly )?exceeded output limit!$/;
const STATUS_OF = new Map([
  ["BadRequestError", 400],
  ["AuthenticationError", 401],
  ["PermissionDeniedError", 403],
  ["NotFoundError", 404],
  ["ContextWindowExceededError", 413],
  ["RateLimitError", 429],
]);

/** Aider has no events, and exits 0 after its provider's errors. */
export function aiderReader(progress: Progress, model: string | undefined): Reader {
  return {
    log(line) {
      const [message, name = ""] = ERROR.exec(line) ?? [];
      if (message) progress.retry(classifyHttpFailure({ status: STATUS_OF.get(name), message }));
      else if (TOKEN_LIMIT.test(line)) progress.retry({ class: "context", detail: line });
      else if (line.search(REPORT) === 0 || OUTPUT_LIMIT.test(line)) progress.modelAnswered();
    },
    end({ stdout, ending, exitCode }) {
      progress.trace.text(stdout);
      for (const [, sent = "", received = "", cost] of stdout.matchAll(REPORT)) {
        const tokens = { input: countOf(sent), output: countOf(received) };
        progress.spend({ model, tokens, costUsd: Number(cost) || undefined });
      }
      if (ending === "exited" && exitCode === 0 && !progress.retrying) {
        progress.ending = { kind: "replied", reply: stdout.replace(REPORT, "").trim() };
      }
    },
  };
}

function countOf(figure: string): number {
  return Math.round(Number.parseFloat(figure) * (figure.endsWith("k") ? 1000 : 1)) || 0;
}
