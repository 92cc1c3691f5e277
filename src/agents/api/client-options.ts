import { Agent } from "undici";
import { LONGEST_TIMER_MS } from "../../process/abort.js";

/** A hundred times the longest answer that a request allows. */
export const MAX_RESPONSE_BYTES = 16 * 2 ** 20;

const dispatcher = new Agent({ headersTimeout: 0, bodyTimeout: 0, maxResponseSize: MAX_RESPONSE_BYTES });

/** For both SDKs. A call's own deadline ends its requests, and retries are ours. */
export function clientOptions(env: NodeJS.ProcessEnv): object {
  return {
    maxRetries: 0,
    timeout: LONGEST_TIMER_MS,
    // Their logs would go to standard output.
    logLevel: "off",
    // Fetch gives up after five minutes, which a local model can need for one reply. `timeout` is Bun's
    // switch for that. A dispatcher of ours would go around a proxy that Node was told to use.
    fetchOptions: { timeout: false, ...(env.NODE_USE_ENV_PROXY !== "1" && { dispatcher }) },
  };
}
