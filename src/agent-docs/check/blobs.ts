import { gitStream } from "../../workspace/git.js";

/** A larger file is data or build output. */
export const MAX_FILE_BYTES = 4 * 2 ** 20;

/** Each blob in turn, from one git process. One that is missing or too large is null. */
export async function* streamBlobs(root: string, ids: readonly string[]): AsyncGenerator<Buffer | null> {
  if (ids.length === 0) return;
  let header = "";
  let body: { left: number; parts: Buffer[] | null } | null = null;
  const input = `${ids.join("\n")}\n`;
  for await (const chunk of gitStream(root, ["cat-file", "--batch", "--buffer"], { input })) {
    for (let at = 0; at < chunk.length; ) {
      if (body === null) {
        const end = chunk.indexOf("\n", at);
        header += chunk.toString("latin1", at, end === -1 ? chunk.length : end);
        if (end === -1) break;
        const size = Number(header.split(" ")[2]);
        [header, at] = ["", end + 1];
        if (Number.isNaN(size)) yield null;
        else body = { left: size + 1, parts: size > MAX_FILE_BYTES ? null : [] };
        continue;
      }
      const part = chunk.subarray(at, at + body.left);
      at += part.length;
      body.left -= part.length;
      body.parts?.push(part);
      if (body.left > 0) continue;
      yield body.parts && Buffer.concat(body.parts).subarray(0, -1);
      body = null;
    }
  }
}

/**
 * Answers all questions that are asked at about the same time with one call of `answer`, and each only once.
 * So code can follow one name at a time, and a thousand names still start as few processes as one.
 */
export function batched<T>(answer: (keys: string[]) => Promise<T[]>): (key: string) => Promise<T> {
  const known = new Map<string, Promise<T>>();
  let open: { keys: string[]; answers: Promise<T[]> } | null = null;
  let last: Promise<unknown> = Promise.resolve();
  const openBatch = (): NonNullable<typeof open> => {
    const keys: string[] = [];
    const answers = last
      .then(() => new Promise(setImmediate))
      .then(() => {
        open = null;
        return answer(keys);
      });
    last = answers.catch(() => {});
    return { keys, answers };
  };
  return (key) => {
    let result = known.get(key);
    if (result === undefined) {
      open ??= openBatch();
      const at = open.keys.push(key) - 1;
      result = open.answers.then((answers) => answers[at] as T);
      known.set(key, result);
    }
    return result;
  };
}
