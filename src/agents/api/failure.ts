import { z } from "zod";
import { messageOf } from "../../support/errors.js";
import { oneLine } from "../../support/text.js";
import type { Failure } from "../agent.js";
import { classifyHttpFailure, type HttpFailure, MAX_ERROR_CHARS } from "../http-failure.js";
import { MAX_RESPONSE_BYTES } from "./client-options.js";
import { baseUrlVariable, type Endpoint, type Provider } from "./endpoint.js";
import { NotTheApiError } from "./model.js";

const optionalText = z.string().optional().catch(undefined);

/** What the errors of both SDKs have in common. */
const sdkErrorSchema = z
  .object({
    status: z.number().optional().catch(undefined),
    headers: z.instanceof(Headers).optional().catch(undefined),
    type: optionalText,
    code: optionalText,
    param: optionalText,
  })
  .partial()
  .catch({});

export function httpFailureOf(error: unknown): HttpFailure {
  const { status, headers, type, code, param } = sdkErrorSchema.parse(error);
  const said = messageOf(error).slice(0, MAX_ERROR_CHARS);
  const labels = [...new Set([code, type, param, rootCause(error)])].filter(
    (label) => label && !said.includes(label),
  );
  return { status, headers, message: labels.length === 0 ? said : `${said} (${labels.join(", ")})` };
}

/** The SDKs say only "Connection error." and keep the reason in a chain of causes. */
function rootCause(error: unknown): string | undefined {
  if (!(error instanceof Error) || error.cause === undefined) return undefined;
  return rootCause(error.cause) ?? messageOf(error.cause);
}

export function failureOf(error: unknown, provider: Provider, endpoint: Endpoint): Failure {
  // Gateways pass on a provider's error in the body of a 200.
  if (error instanceof NotTheApiError && !/"error":\s*[{"]/.test(error.message)) {
    const fix = `Check ${baseUrlVariable(provider)}.`;
    return {
      class: "fatal",
      detail: `The server's answer is not the API's: ${oneLine(error.message)}. ${fix}`,
    };
  }
  if (/exceeded max size/.test(rootCause(error) ?? ""))
    return { class: "transient", detail: `The server's answer is over ${MAX_RESPONSE_BYTES / 2 ** 20} MB.` };
  const failure = classifyHttpFailure(httpFailureOf(error));
  if (failure.class !== "login") return failure;
  return { ...failure, detail: `${failure.detail} The key is read from ${endpoint.keyVariable}.` };
}
