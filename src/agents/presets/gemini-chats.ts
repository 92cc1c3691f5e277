import { createReadStream } from "node:fs";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import { LineSplitter } from "../../process/output.js";
import { label, tokenCount } from "./events.js";
import { parseEvent } from "./output.js";
import type { Spending } from "./progress.js";

const messageSchema = z.object({
  id: label,
  model: label,
  tokens: z.object({ input: tokenCount, output: tokenCount, cached: tokenCount, thoughts: tokenCount }),
});

/** Gemini CLI often exits on a signal without its totals, but it saves each answer's tokens as it goes. */
export async function spendingInChats(stateDir: string): Promise<Spending[]> {
  const byMessage = new Map<string, Spending>();
  const readLine = (line: string): void => {
    const message = messageSchema.safeParse(parseEvent(line)).data;
    if (!message) return;
    const { input, output, cached, thoughts } = message.tokens;
    // A message is saved again each time that it changes.
    byMessage.set(message.id, {
      model: message.model,
      tokens: { input, output: output + thoughts, cachedInput: cached },
    });
  };
  for (const entry of await readdir(join(stateDir, "tmp"), { recursive: true, withFileTypes: true })) {
    if (!entry.isFile() || !entry.name.endsWith(".jsonl")) continue;
    const lines = new LineSplitter(readLine);
    for await (const chunk of createReadStream(join(entry.parentPath, entry.name))) lines.add(chunk);
    lines.flush();
  }
  return [...byMessage.values()];
}
