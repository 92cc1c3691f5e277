import { tmpdir } from "node:os";
import { resolve } from "node:path";
import { z } from "zod";
import { withSlice } from "./carve.js";
import { packOf, storeSlice } from "./pack.js";
import { refsSchema } from "./refs.js";
import type { TaskBase } from "./workspace.js";

const sha = z.string().regex(/^([0-9a-f]{40}|[0-9a-f]{64})$/);
const headerSchema = refsSchema.extend({ commit: sha, shallow: z.array(sha) });

/** What a workspace may hold of `base`, with its carve applied: a line of JSON, then a git pack. */
export function packBase(base: TaskBase): Promise<Buffer> {
  return withSlice(base, tmpdir(), async (repo, slice) => {
    const chunks: Buffer[] = [Buffer.from(`${JSON.stringify(slice)}\n`)];
    for await (const chunk of packOf(repo, slice)) chunks.push(chunk);
    return Buffer.concat(chunks);
  });
}

/** Makes `dir`, which is new or empty, a repository for `prepare`. Pass no carve with it. */
export async function unpackBase(bytes: Buffer, dir: string): Promise<{ repo: string; commit: string }> {
  const packStart = bytes.indexOf("\n") + 1;
  const slice = readHeader(bytes.toString("utf8", 0, packStart));
  const repo = resolve(dir);
  await storeSlice(repo, slice, [bytes.subarray(packStart)]);
  return { repo, commit: slice.commit };
}

function readHeader(line: string): z.infer<typeof headerSchema> {
  try {
    return headerSchema.parse(JSON.parse(line));
  } catch (cause) {
    throw new Error("The task's code arrived damaged, or from another version of nightschool.", { cause });
  }
}
