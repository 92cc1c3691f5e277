import { oneLine } from "../support/text.js";
import type { Failure } from "./agent.js";
import { resetFromHeaders, resetFromMessage } from "./reset-time.js";

export interface HttpFailure {
  /** Left out when there was no response, or the program tells only in prose. */
  readonly status?: number | undefined;
  /** The provider's message. Add its error code or type, where there is one. */
  readonly message: string;
  readonly headers?: Headers | Readonly<Record<string, string | undefined>> | undefined;
}

/** Providers state the cause first. Some then quote the whole request. */
export const MAX_ERROR_CHARS = 4000;

const NO_CREDIT =
  /insufficient[_ ](quota|credits?|balance)|credit balance is too low|spend_limit_reached|billing[_ ](error|hard[_ ]limit|not[_ ]active)|(exceeded your current quota|quota exceeded)\W.{0,20}check your plan|specified (workspace )?API usage limits|out of credits|(hit|reached) your (\w+ )?(spend(ing)? (cap|limit)(?!.{0,300}resets?\b)|credit limit)|upgrade to Plus: |usage_not_included/i;
/** Another process holds the login's lock, or has just renewed it. */
const RENEWAL_RACE = /another Claude Code process is refreshing/i;
const TOO_LONG =
  /context[_ ]?(length|window)|prompt is too long|input is too long|request[_ ]too[_ ]large|maximum context|exceeds? (the )?(context limit|maximum (number of tokens|length))/i;
// The edges keep a file such as src/rate-limit.ts from counting.
const LIMIT =
  /(?<![\w/-])rate[_ -]?limit(ed|s|error|_\w+)?\b(?![/-]|\.\w)|usage[_ ]limit|too many requests|resource[_ ]exhausted|exhausted your|hit your .{0,20}limit/i;
const LOGIN =
  /(invalid|incorrect|missing|no)[_ ](x-)?api[_ -]?key|api[_ ]key (is )?(not valid|invalid|missing|expired)|authentication[_ ]?(error|failed)|unauthori[sz]ed|unauthenticated|not logged in|please (run \/login|log ?in)|session (has )?expired|(log|sign) ?in again|token (has |is )?(expired|been revoked)|authentication required|IneligibleTierError|client is no longer supported/i;
const UNKNOWN_MODEL =
  /model[_ ]?not[_ ]?found|(unknown|invalid|unsupported) model|models?\b.{0,120}(not exist|not found|not supported)|requested entity was not found/i;
const STATUS = /(?:\bHTTP|status|\bcode|error)\W{1,4}([45]\d\d)\b/i;

export const LOGIN_FIX = "Log in again, or set a valid API key.";
const CREDIT_FIX = "Add credit or raise the spending limit with the provider.";

/** No other request will fare better. */
export function isOutOfCredit(failure: Failure): boolean {
  return failure.class === "fatal" && failure.detail.includes(CREDIT_FIX);
}

/** What an API's error means for the night. Only give it error text, never what a model wrote. */
export function classifyHttpFailure(error: HttpFailure, now = Date.now()): Failure {
  const { status } = error;
  const message = error.message.slice(0, MAX_ERROR_CHARS);
  const said = oneLine(
    status === undefined || message.includes(`${status}`) ? message : `HTTP ${status}: ${message}`,
    500,
  );
  const withFix = (kind: "login" | "fatal", fix: string): Failure => ({
    class: kind,
    detail: `${said.replace(/\.$/, "")}. ${fix}`,
  });
  const resetAt = resetFromHeaders(headerReader(error.headers), now) ?? resetFromMessage(message, now);
  const untilReset = (kind: "rate-limit" | "transient"): Failure =>
    resetAt === undefined ? { class: kind, detail: said } : { class: kind, detail: said, resetAt };

  // Gemini words a limit per minute like OpenAI words an empty account, but says when to come back.
  if (status === 402 || (NO_CREDIT.test(message) && resetFromMessage(message, now) === undefined)) {
    return withFix("fatal", CREDIT_FIX);
  }
  if (RENEWAL_RACE.test(message)) return untilReset("transient");
  if (status === 401) return withFix("login", LOGIN_FIX);
  // This comes before 429, which OpenAI also sends for one request above the limit per minute.
  if (status === 413 || TOO_LONG.test(message)) return { class: "context", detail: said };
  if (status === 429 || LIMIT.test(message)) return untilReset("rate-limit");
  if (status !== undefined && (status >= 500 || [408, 409, 499].includes(status)))
    return untilReset("transient");
  if (status === 404 || UNKNOWN_MODEL.test(message)) {
    return withFix("fatal", "Check the model's name, your access to it and the base URL.");
  }
  if (status === 403 || LOGIN.test(message)) return withFix("login", LOGIN_FIX);
  if (status !== undefined && status >= 400) {
    return withFix("fatal", "The provider refused the request: check the model and its settings.");
  }
  return untilReset("transient");
}

/** For programs that tell an API's error only in prose, with the status somewhere in it. */
export function classifyErrorText(message: string): Failure {
  const status = STATUS.exec(message.slice(0, MAX_ERROR_CHARS))?.[1];
  return classifyHttpFailure({ status: status === undefined ? undefined : Number(status), message });
}

function headerReader(headers: HttpFailure["headers"]): (name: string) => string | undefined {
  const entries = headers instanceof Headers ? [...headers] : Object.entries(headers ?? {});
  const byName = new Map(entries.map(([name, value]) => [name.toLowerCase(), value?.slice(0, 200).trim()]));
  return (name) => byName.get(name);
}
