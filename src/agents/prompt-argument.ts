import { renderPrompt } from "../support/prompts.js";

/** Linux takes 128 KiB in one argument. The rest is room for a wrapper that adds to it. */
const MAX_ARGUMENT_BYTES = 120_000;

/** The prompt as one argument, or if it is too long a pointer to `path`, which holds it. */
export function promptArgument(prompt: string, path: string): string {
  const argument = prompt.replaceAll("\0", "\uFFFD").replace(/^-/, " -");
  return Buffer.byteLength(argument) > MAX_ARGUMENT_BYTES
    ? renderPrompt("prompt-in-file", { path })
    : argument;
}
