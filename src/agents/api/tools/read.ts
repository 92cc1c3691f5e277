import { lstat, readdir } from "node:fs/promises";
import { z } from "zod";
import { confine } from "./confine.js";
import { readEncodedFile } from "./encoded-file.js";
import { defineTool, MAX_OUTPUT_CHARS } from "./tool.js";

const MAX_LINE_CHARS = 5000;
const MAX_PAGE_CHARS = MAX_OUTPUT_CHARS - 200;

export const readTool = defineTool({
  name: "read",
  description: "Shows a text file with line numbers, or lists a folder. A long file comes a page at a time.",
  input: z.object({
    path: z.string().describe("Relative to the workspace"),
    offset: z.number().min(0).optional().describe("The first line to show, counting from 1"),
    limit: z.number().min(1).optional().describe("How many lines to show"),
  }),
  async run({ path: given, offset = 1, limit = Number.POSITIVE_INFINITY }, toolContext) {
    const { path } = await confine(given, toolContext.roots);
    if ((await lstat(path)).isDirectory()) return listFolder(path);
    const { text } = await readEncodedFile(path);
    if (text === "") return "";
    return page(text.replace(/\r?\n$/, "").split(/\r?\n/), Math.max(1, Math.floor(offset)), limit);
  },
});

async function listFolder(path: string): Promise<string> {
  const entries = await readdir(path, { withFileTypes: true });
  return entries
    .map((entry) => entry.name + (entry.isDirectory() ? "/" : ""))
    .sort()
    .join("\n");
}

function page(lines: readonly string[], first: number, limit: number): string {
  if (first > lines.length) throw new Error(`The file ends at line ${lines.length}.`);
  let shown = "";
  let next = first;
  for (const line of lines.slice(first - 1, first - 1 + limit)) {
    const rest = line.length > MAX_LINE_CHARS ? ` [… the line has ${line.length} characters]` : "";
    const numbered = `${next}\t${line.slice(0, MAX_LINE_CHARS)}${rest}\n`;
    if (shown.length + numbered.length > MAX_PAGE_CHARS) break;
    shown += numbered;
    next += 1;
  }
  return next > lines.length ? shown : `${shown}[${lines.length} lines in all. Go on with offset ${next}.]`;
}
