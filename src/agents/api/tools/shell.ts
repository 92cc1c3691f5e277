import { existsSync } from "node:fs";
import { z } from "zod";
import type { ProcessResult } from "../../../process/launcher.js";
import { clip, printable } from "../../../support/text.js";
import { defineTool, MAX_OUTPUT_CHARS, type ToolContext } from "./tool.js";

const DEFAULT_SECONDS = 120;

export const shellTool = defineTool({
  name: "shell",
  description:
    "Runs a shell command in the workspace, with no terminal and no input. Each call starts a new shell, and " +
    "background processes end with it: start a server and test it in the same command.",
  input: z.object({
    command: z.string().min(1),
    timeout_seconds: z.number().positive().optional().describe(`Default ${DEFAULT_SECONDS}`),
  }),
  async run({ command, timeout_seconds = DEFAULT_SECONDS }, toolContext) {
    const shell = existsSync("/bin/bash") ? "/bin/bash" : "/bin/sh";
    // One stream keeps errors beside the output that they belong to.
    const result = await launch([shell, "-c", `exec 2>&1; ${command}`], timeout_seconds * 1000, toolContext);
    const output = clip(printable(result.stdout + result.stderr).trimEnd(), MAX_OUTPUT_CHARS - 200);
    return `${output}\n[${verdict(result)}]`.trimStart();
  },
});

export async function launch(
  argv: string[],
  timeoutMs: number,
  toolContext: ToolContext,
): Promise<ProcessResult> {
  const { launcher, place, env, signal, deadline } = toolContext;
  const allowedMs = Math.ceil(Math.max(1, Math.min(timeoutMs, deadline - Date.now())));
  const result = await launcher.run({ argv, userWords: [], place, env, signal, timeoutMs: allowedMs });
  if (result.ending === "not-started") throw new Error(`The command did not start. ${result.stderr}`);
  return result;
}

function verdict({ ending, exitCode, durationMs }: ProcessResult): string {
  if (ending !== "exited") return `stopped after ${Math.round(durationMs / 1000)} s: out of time`;
  return exitCode === null ? "ended by a signal" : `exit code ${exitCode}`;
}
