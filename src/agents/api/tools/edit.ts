import { lstat, mkdir, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { z } from "zod";
import { count } from "../../../support/text.js";
import { confine } from "./confine.js";
import { encode, readEncodedFile, withLineEndsOf } from "./encoded-file.js";
import { defineTool } from "./tool.js";

export const editTool = defineTool({
  name: "edit",
  description: "Replaces a piece of text in a file. The file keeps its encoding and line ends.",
  input: z.object({
    path: z.string().describe("Relative to the workspace"),
    old_text: z
      .string()
      .min(1)
      .describe("Exactly as in the file, with its indentation, without line numbers"),
    new_text: z.string(),
    replace_all: z.boolean().optional().describe("Unless true, old_text must occur exactly once"),
  }),
  async run(input, toolContext) {
    const { path } = await confine(input.path, toolContext.roots);
    const file = await readEncodedFile(path);
    const spans = findSpans(file.text, input.old_text);
    if (spans.length === 0) throw new Error("old_text is not in the file. Read it again and copy the text.");
    if (spans.length > 1 && !input.replace_all) {
      throw new Error(`old_text occurs ${spans.length} times. Add the lines around it, or set replace_all.`);
    }
    await writeFile(path, encode({ ...file, text: replaceSpans(file.text, spans, input.new_text) }));
    return `Changed ${count(spans.length, "place")} in ${input.path}.`;
  },
});

export const createTool = defineTool({
  name: "create",
  description: "Writes a whole file, and the folders above it. Replaces the file if it exists.",
  input: z.object({ path: z.string().describe("Relative to the workspace"), content: z.string() }),
  async run({ path: given, content }, toolContext) {
    const { path } = await confine(given, toolContext.roots);
    const existing = await lstat(path).catch(() => undefined);
    if (existing && !existing.isFile()) throw new Error("This is not a regular file.");
    // A binary or huge file has no form worth keeping.
    const old = existing && (await readEncodedFile(path).catch(() => undefined));
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, old ? encode({ ...old, text: withLineEndsOf(old.text, content) }) : content);
    return `${existing ? "Replaced" : "Created"} ${given}.`;
  },
});

type Span = readonly [start: number, end: number];

/** Where `wanted` stands in `text`, whichever line ends the two use. */
function findSpans(text: string, wanted: string): Span[] {
  const needle = wanted.replaceAll("\r\n", "\n");
  const haystack = text.replaceAll("\r\n", "\n");
  let inHaystack = 0;
  let inText = 0;
  const advanceTo = (index: number): number => {
    for (; inHaystack < index; inHaystack += 1) inText += text.startsWith("\r\n", inText) ? 2 : 1;
    return inText;
  };
  const spans: Span[] = [];
  for (let at = haystack.indexOf(needle); at >= 0; at = haystack.indexOf(needle, at + needle.length)) {
    spans.push([advanceTo(at), advanceTo(at + needle.length)]);
  }
  return spans;
}

/** In a file with mixed line ends, new lines end like the line that they go into. */
function replaceSpans(text: string, spans: readonly Span[], replacement: string): string {
  const lastLineEnd = text.lastIndexOf("\n");
  let result = "";
  let copied = 0;
  let lineEnd = -1;
  for (const [start, end] of spans) {
    if (start > lineEnd) lineEnd = start > lastLineEnd ? lastLineEnd : text.indexOf("\n", start);
    const sample = text[lineEnd - 1] === "\r" ? "\r\n" : "\n";
    result += text.slice(copied, start) + withLineEndsOf(sample, replacement);
    copied = end;
  }
  return result + text.slice(copied);
}
