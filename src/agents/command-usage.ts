import { lstat, readFile } from "node:fs/promises";
import { z } from "zod";
import { codeOf, messageOf } from "../support/errors.js";
import { oneLine } from "../support/text.js";
import type { Usage } from "./agent.js";
import { costOf, type Prices, tokensIn } from "./prices.js";
import type { Trace } from "./trace.js";

const MAX_BYTES = 65_536;
const tokens = z.number().min(0).max(1e12).transform(Math.round).optional().catch(undefined);
const reportSchema = z.object({ costUsd: z.number().min(0), inputTokens: tokens, outputTokens: tokens });

/** What the command wrote to its usage file, or else an estimate from what went in and came out. */
export async function commandUsage(
  file: string,
  chars: { readonly input: number; readonly output: number },
  prices: Prices,
  trace: Trace,
): Promise<Usage> {
  const report = await readReport(file).catch((error: unknown) => {
    if (codeOf(error) !== "ENOENT")
      trace.text(
        `[The cost is a guess, since the usage file could not be read: ${oneLine(messageOf(error))}]`,
      );
    return undefined;
  });
  const input = report?.inputTokens ?? tokensIn(chars.input);
  const output = report?.outputTokens ?? tokensIn(chars.output);
  return {
    inputTokens: input,
    outputTokens: output,
    costUsd: report?.costUsd ?? costOf(prices, undefined, { input, output }),
    estimated: report === undefined,
  };
}

async function readReport(file: string): Promise<z.infer<typeof reportSchema>> {
  // The command could leave a pipe here, or a link to what the sandbox hides from it.
  const stats = await lstat(file);
  if (!stats.isFile() || stats.size > MAX_BYTES)
    throw new Error(`It is no plain file of at most ${MAX_BYTES} bytes.`);
  return reportSchema.parse(JSON.parse((await readFile(file, "utf8")).trim()));
}
