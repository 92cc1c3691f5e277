import { isUtf8 } from "node:buffer";

/** A path with one character for each byte, because a file's name need not be UTF-8. */
export type RawPath = string;

export function toRaw(text: string): RawPath {
  return Buffer.from(text, "utf8").toString("latin1");
}

/** Reads each line as UTF-8 where it is that, and otherwise as Latin-1. */
export function fromRaw(raw: string): string {
  const bytes = Buffer.from(raw, "latin1");
  if (isUtf8(bytes)) return bytes.toString("utf8");
  return raw.includes("\n") ? raw.split("\n").map(fromRaw).join("\n") : raw;
}

/** What `node:fs` needs to reach `path` below `dir`. */
export function below(dir: string, path: RawPath): Buffer {
  return Buffer.from(`${toRaw(dir)}/${path}`, "latin1");
}

export function splitAtNul(output: Uint8Array): RawPath[] {
  return Buffer.from(output).toString("latin1").split("\0").slice(0, -1);
}

export function joinWithNul(paths: readonly RawPath[]): Buffer {
  return Buffer.from(paths.map((path) => `${path}\0`).join(""), "latin1");
}

/** `a/b/c` gives `a` and `a/b`. */
export function parentsOf(path: RawPath): RawPath[] {
  return [...path.matchAll(/\//g)].map((slash) => path.slice(0, slash.index));
}

/** The lines of a stream, a batch for each chunk, with one character for each byte. */
export async function* rawLines(stream: AsyncIterable<Buffer>): AsyncGenerator<string[]> {
  let unfinished = "";
  for await (const chunk of stream) {
    const lines = chunk.toString("latin1").split("\n");
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? "";
    yield lines;
  }
  if (unfinished !== "") yield [unfinished];
}
