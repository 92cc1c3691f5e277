import { classifyErrorText } from "../../agents/http-failure.js";
import type { AttemptRow } from "../../model/rows.js";

/** Exit code 75 is the protocol's word for a rate limit. */
const GAVE_UP = /exited with code (?!75\b)|was killed|reply was empty|provider refused the request/;
/** The provider, the network, the disk or the sandbox. */
const OUTSIDE =
  /API Error\W{1,4}(?!4)|(?:HTTP|status|code|error)\W{1,4}5\d\d\b|overloaded|unavailable|internal server error|bad gateway|gateway time|\bE(?:CONN|TIMEDOUT|NOTFOUND|AI_AGAIN|NETUNREACH|HOSTUNREACH|NOSPC)|fetch failed|network error|socket hang up|disconnected|connection (?:error|refused|reset|timed)|resolve host|no space left|add credit|bwrap:|sandbox/i;

/**
 * How an attempt failed by its own set-up's doing: it filled its context, or it crashed on every try with
 * no sign of an outside cause. Null for any other attempt, and wherever there is doubt.
 */
export function ownFailure({
  cause,
  detail,
}: Pick<AttemptRow, "cause" | "detail">): "context" | "crash" | null {
  if (cause !== "agent-failed" || detail === null) return null;
  const stated = classifyErrorText(detail).class;
  if (stated === "context") return "context";
  if (stated === "rate-limit" || stated === "login") return null;
  return GAVE_UP.test(detail) && !OUTSIDE.test(detail) ? "crash" : null;
}
