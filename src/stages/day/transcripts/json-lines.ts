import { createReadStream, readFileSync } from "node:fs";
import { z } from "zod";
import { parseJson } from "../../../support/parse-json.js";

/** Room for a message with a few pictures. */
export const LONGEST_LINE = 16 * 2 ** 20;
const LARGEST_WHOLE_FILE = 64 * 2 ** 20;
const NEWLINE = 0x0a;

const wholeFile = z.looseObject({ messages: z.array(z.unknown()) });

/** A transcript's records. One that is no JSON, or too long to hold, comes as undefined. */
export async function* recordsOf(file: string, size: number): AsyncGenerator<unknown> {
  // Older versions of Gemini CLI write one object.
  if (file.endsWith(".json") && size <= LARGEST_WHOLE_FILE) {
    const whole = wholeFile.safeParse(parseJson(readFileSync(file, "utf8").trim())).data;
    if (whole) return yield* [{ projectHash: "", kind: whole.kind }, ...whole.messages];
  }
  let pieces: Buffer[] = [];
  let length = 0;
  const add = (piece: Buffer): void => {
    length += piece.length;
    if (length <= LONGEST_LINE) pieces.push(piece);
  };
  const take = (): unknown[] => {
    const text = length > LONGEST_LINE ? null : Buffer.concat(pieces).toString().trim();
    [pieces, length] = [[], 0];
    return text === "" ? [] : [text === null ? undefined : parseJson(text)];
  };
  for await (const chunk of createReadStream(file, { highWaterMark: 2 ** 18 }) as AsyncIterable<Buffer>) {
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end !== -1; end = chunk.indexOf(NEWLINE, start)) {
      if (end > start || length > 0) {
        add(chunk.subarray(start, end));
        yield* take();
      }
      start = end + 1;
    }
    add(chunk.subarray(start));
  }
  yield* take();
}
