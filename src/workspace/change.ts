import { createWriteStream } from "node:fs";
import { stat, writeFile } from "node:fs/promises";
import { resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { fromRaw, joinWithNul, type RawPath, splitAtNul } from "../support/bytes.js";
import { codeOf } from "../support/errors.js";
import type { Checkout } from "./checkout.js";
import { removeInside } from "./inside.js";
import type { Leftovers } from "./leftovers.js";
import { Shadow } from "./shadow.js";
import { shownDiff } from "./shown-diff.js";
import type { Change } from "./workspace.js";

// A patch leads from the pristine checkout to whole files, never from what the init command made of them.
// That is why it applies to any copy of the same base, whatever the init command did there.

export async function captureChange(
  { gitDir, pristine, submodules }: Checkout,
  leftovers: Leftovers,
  dir: string,
  { patchFile, leavesOut }: { patchFile: string; leavesOut: (path: RawPath) => boolean },
): Promise<Change> {
  const touched = await (await Shadow.from(leftovers.snapshot, gitDir, dir)).touched();
  const paths = touched.filter((path) => !leavesOut(path) && !submodules.includes(path));
  if (paths.length === 0) {
    await writeFile(patchFile, "");
    return { files: [], diff: "", patchFile };
  }
  const shadow = await Shadow.from(pristine, gitDir, dir);
  await shadow.stage(paths);
  const changed = shadow.git(["diff-index", "--cached", "-z", "--name-only", pristine.tree]).then(splitAtNul);

  const describe = async (): Promise<string> => {
    const show = ["diff-index", "--cached", "-p", "-M"];
    if (!paths.some((path) => leftovers.changed.has(path)))
      return shownDiff(shadow.stream([...show, pristine.tree]));
    // Readers see only the attempt's part in a file that the init command also changed.
    const sinceInit = await Shadow.from(leftovers.snapshot, gitDir, dir);
    await sinceInit.stage(await changed);
    return shownDiff(sinceInit.stream([...show, leftovers.snapshot.tree]));
  };
  const [files, diff] = await Promise.all([
    changed,
    describe(),
    writePatch(shadow, pristine.tree, patchFile),
  ]);
  return { files: files.map(fromRaw), diff, patchFile };
}

export async function applyChange(
  { gitDir, pristine }: Checkout,
  dir: string,
  patchFile: string,
): Promise<void> {
  if ((await stat(patchFile)).size === 0) return;
  const shadow = await Shadow.from(pristine, gitDir, dir);
  await shadow.git(["apply", "--cached", "--whitespace=nowarn", resolve(patchFile)]);
  const fields = splitAtNul(
    await shadow.git(["diff-index", "--cached", "-z", "--name-status", pristine.tree]),
  );
  const written: RawPath[] = [];
  for (let at = 0; at < fields.length; at += 2) {
    const path = fields[at + 1] ?? "";
    if (fields[at] === "D") await removeInside(dir, path);
    else written.push(path);
  }
  // With --force, git replaces a symlink on the way to a file, and does not write through it.
  await shadow.git(["checkout-index", "--force", "-z", "--stdin"], { input: joinWithNul(written) });
}

/** The patch is always UTF-8, so it can be kept as a string: text in another encoding makes all of it binary. */
async function writePatch(shadow: Shadow, tree: string, patchFile: string): Promise<void> {
  const args = ["diff-index", "--cached", "--binary", "--full-index", tree];
  const config = ["core.quotePath=true"];
  try {
    await pipeline(checkedAsUtf8(shadow.stream(args, { config })), createWriteStream(patchFile));
  } catch (error) {
    if (codeOf(error) !== "ERR_ENCODING_INVALID_ENCODED_DATA") throw error;
    await pipeline(
      shadow.stream(args, { config: [...config, "diff.raw.binary=true"] }),
      createWriteStream(patchFile),
    );
  }
}

async function* checkedAsUtf8(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const decoder = new TextDecoder("utf-8", { fatal: true });
  for await (const chunk of chunks) {
    decoder.decode(chunk, { stream: true });
    yield chunk;
  }
}
