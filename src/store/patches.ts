import { createReadStream } from "node:fs";
import { rawLines } from "../support/bytes.js";
import type { Store } from "./store.js";

/** Stores an attempt's patch byte for byte, but for secrets in the lines that it adds. Returns its key. */
export function savePatch(store: Store, patchFile: string): Promise<string> {
  // Other lines must still match the files, or the patch would not apply.
  const clean = (line: string): string =>
    line.startsWith("+") && !line.startsWith("+++ ") ? store.redact(line) : line;
  async function* cleaned(): AsyncGenerator<Uint8Array> {
    for await (const lines of rawLines(createReadStream(patchFile))) {
      if (lines.length === 0) continue;
      // Searching line by line would take half a minute for a log of 50 MB.
      const text = lines.join("\n");
      yield Buffer.from(`${store.redact(text) === text ? text : lines.map(clean).join("\n")}\n`, "latin1");
    }
  }
  return store.blobs.put(cleaned());
}
