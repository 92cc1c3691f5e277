import { expect, test } from "vitest";
import { classifyHttpFailure } from "../../src/agents/http-failure.js";

const NOW = new Date(2030, 0, 2, 10).getTime();
const QUOTA = "You exceeded your current quota, please check your plan and billing details.";

test.each([
  [429, "Slow down", "rate-limit"],
  [429, QUOTA, "fatal"],
  [429, `${QUOTA} Please retry in 31.5s.`, "rate-limit"],
  [429, "Request too large for gpt-5 on tokens per min (TPM)", "context"],
  [400, "Your credit balance is too low", "fatal"],
  [400, "You have reached your specified API usage limits.", "fatal"],
  [400, "prompt is too long: 210000 tokens > 200000 maximum", "context"],
  [413, "", "context"],
  [400, "API key not valid. Please pass a valid API key.", "login"],
  [401, "", "login"],
  [403, "Forbidden", "login"],
  [403, "Project does not have access to this model (model_not_found)", "fatal"],
  [404, "model: nonesuch", "fatal"],
  [400, "temperature is out of range", "fatal"],
  [408, "", "transient"],
  [500, "upstream said: unauthorized", "transient"],
  [529, "Overloaded", "transient"],
  [undefined, "connect ECONNREFUSED", "transient"],
])("%s %s is %s", (status, message, expected) => {
  expect(classifyHttpFailure({ status, message }).class).toBe(expected);
});

test.each([
  [{ "Retry-After": "30" }, "", 30_000],
  [{ "retry-after": "30", "retry-after-ms": "1500" }, "", 1500],
  [new Headers({ "retry-after": new Date(NOW + 60_000).toUTCString() }), "", 60_000],
  [{ "anthropic-ratelimit-unified-reset": `${NOW / 1000 + 7200}` }, "", 7_200_000],
  [{ "x-ratelimit-remaining-tokens": "0", "x-ratelimit-reset-tokens": "6m2s" }, "", 362_000],
  [{ "x-ratelimit-remaining-tokens": "9", "x-ratelimit-reset-tokens": "6m2s" }, "", undefined],
  [{ "retry-after": "soon" }, "", undefined],
  [{}, "Please try again in 20ms.", 20],
  [{}, "Try again in 2 hours 5 minutes.", 7_500_000],
  [{}, "or try again at 12:29 PM.", 9_000_000],
  [{}, "or try again at Jan 3rd, 2030 9:59 AM.", 86_400_000],
])("the limit of %o %s lifts after %s ms", (headers, message, wait) => {
  expect(classifyHttpFailure({ status: 429, message, headers }, NOW).resetAt).toBe(wait && NOW + wait);
});

test("the detail is one short line that ends in the fix", () => {
  const { detail } = classifyHttpFailure({ status: 401, message: `\u001b[31mbad\nkey${"x".repeat(1e6)}` });
  expect(detail).toMatch(/^HTTP 401: bad keyx{1,500}…\. Log in again/);
});
