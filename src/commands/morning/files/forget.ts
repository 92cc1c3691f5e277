import { ownText } from "../../../agent-docs/editing/entry-files.js";
import { holdsReworded, patched, standingIn } from "../../../agent-docs/editing/hunks.js";
import { countImports, withoutImports } from "../../../agent-docs/editing/import-lines.js";
import { readIndex, withIndex, withoutIndex } from "../../../agent-docs/editing/index-block.js";
import { isLineOf, pageOfLine, withLine } from "../../../agent-docs/editing/index-lines.js";
import { decode, withLf, withLineEndsOf } from "../../../agent-docs/files/encoding.js";
import { holdsLessons } from "../../../agent-docs/files/pages.js";
import type { Repository } from "../../../workspace/repository.js";
import { readState, stagingPath } from "./carry-out.js";
import type { FileChange, FilePlan } from "./plan.js";

interface Spared {
  readonly path: string;
  readonly reason: string;
}

/** A file after one apply was taken back, and what had to stay. */
interface Undone {
  readonly base64: string | null;
  readonly spared: string | null;
}

const EDITED = "You changed it after it was applied.";

/** What taking back these applies, given oldest first, would change. The user's later changes stay. */
export async function planForget(
  repo: Repository,
  receipts: readonly FilePlan[],
): Promise<{ plan: FilePlan; spared: Spared[] }> {
  const written = receipts.flatMap((receipt) => receipt.files);
  const paths = [...new Set(written.toReversed().map((file) => file.path))];
  const files: FileChange[] = [];
  const spared: Spared[] = [];
  for (const path of new Set(paths.map(stagingPath))) {
    const left = await readState(repo, path);
    if (left !== null && left.base64 !== null)
      files.push({ path, before: left.base64, after: null, mode: null });
  }
  for (const path of paths) {
    const now = await readState(repo, path);
    const history = written.filter((file) => file.path === path);
    if (now === null) {
      spared.push({ path, reason: "It is no longer an ordinary file of the repository." });
      continue;
    }
    if (now.base64 === history[0]?.before) continue;
    const undone = history.reduceRight<Undone>(
      (state, change) => {
        const next = undo(state.base64, change);
        return { base64: next.base64, spared: state.spared ?? next.spared };
      },
      { base64: now.base64, spared: null },
    );
    if (undone.spared !== null) spared.push({ path, reason: undone.spared });
    const mode = now.mode ?? history.findLast((change) => change.mode !== null)?.mode ?? null;
    if (undone.base64 !== now.base64) files.push({ path, before: now.base64, after: undone.base64, mode });
  }
  const oldFolders = [...new Set(receipts.flatMap((receipt) => receipt.newFolders))];
  return { plan: { files, newFolders: [], oldFolders }, spared };
}

function undo(now: string | null, change: FileChange): Undone {
  if (now === change.after || now === change.before) return { base64: change.before, spared: null };
  if (now === null) return { base64: null, spared: change.before === null ? null : "You deleted it." };
  if (change.after === null) return { base64: now, spared: "You wrote it anew after it was deleted." };

  const { text, encode } = decode(Buffer.from(now, "base64"));
  const [before, after] = [textOf(change.before), textOf(change.after)];
  // git may have converted the line ends, which is no change of the user's.
  if (withLf(text) === after) return { base64: change.before, spared: null };
  const addedImports = countImports(after) - countImports(before);
  const changedIndex = readIndex(before).join("\n") !== readIndex(after).join("\n");
  if (!holdsLessons({}, change.path) && addedImports <= 0 && !changedIndex)
    return { base64: now, spared: EDITED };

  const strip = (entry: string): string => withoutImports(entry, addedImports);
  const own = undoOwnText(strip(text), withoutIndex(before), withoutIndex(strip(after)));
  const index = undoIndex(readIndex(text), readIndex(before), readIndex(after));
  const rest = own ?? strip(text);
  const result = changedIndex || rest !== strip(text) ? withIndex(rest, index.lines, () => 0) : rest;
  return {
    base64: change.before === null && result.trim() === "" ? null : encode(result).toString("base64"),
    spared: own === null ? EDITED : index.spared,
  };
}

function textOf(base64: string | null): string {
  return withLf(decode(Buffer.from(base64 ?? "", "base64")).text);
}

/** Takes an edit of an entry file's own text out of `text`. Null if the user has changed those very lines. */
function undoOwnText(text: string, before: string, after: string): string | null {
  if (ownText(before, true) === ownText(after, true)) return text;
  const own = withoutIndex(text);
  const undoing = { before: after, content: before };
  if (standingIn(own, undoing) === "taken" && !holdsReworded(own, { before, content: after })) return text;
  const result = patched(own, undoing);
  return result === null ? null : withLineEndsOf(own, result);
}

function undoIndex(
  now: string[],
  before: string[],
  after: string[],
): { lines: string[]; spared: string | null } {
  let lines = now;
  let spared: string | null = null;
  for (const page of new Set([...before, ...after].flatMap((line) => pageOfLine(line) ?? []))) {
    const [current, old, applied] = [now, before, after].map((index) =>
      index.find((line) => isLineOf(line, page)),
    );
    if (old === applied || current === old) continue;
    if (current === applied) lines = withLine(lines, page, old ?? null);
    else spared = `You changed the index line of ${page}.`;
  }
  return { lines, spared };
}
