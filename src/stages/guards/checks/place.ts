import { ownText } from "../../../agent-docs/editing/entry-files.js";
import { type Change, changesLinesOf, patched, standingIn } from "../../../agent-docs/editing/hunks.js";
import { withoutIndex } from "../../../agent-docs/editing/index-block.js";
import { loadingAfter } from "../../../agent-docs/editing/places.js";
import { isLockedPage, locksItself } from "../../../agent-docs/editing/scope.js";
import { obstacleTo } from "../../../agent-docs/editing/write-back.js";
import { holdsLessons, realPath, servesAsEntry, spelledIn } from "../../../agent-docs/files/pages.js";
import { isEntryFile, isMarkdown, isUserDoc, sameName } from "../../../agent-docs/files/paths.js";
import { commitTree, locate, type Tree, workTree } from "../../../agent-docs/files/tree.js";
import { loadsAtStart } from "../../../agent-docs/loading/loaded.js";
import { DOC_LOADING } from "../../../agents/presets/all.js";
import type { Candidate, Guard, GuardContext } from "../guard.js";
import { judgePlace } from "./scope.js";

/** What an entry file may be a symlink to, besides Markdown: `.cursorrules`, `rules.txt`. */
const RULES_FILE = /(^|\/)\.?\w*rules(\.txt)?$/i;
/** What stands for the middle of a page that was too long for a prompt. */
const CUT_MARK = /\[… \d+ or more characters left out …\]/;
/** Names that some system or tool would misread. */
const UNFIT_NAME = /[\p{Cc}\p{Cf}<>:"|?*]|(^|\/)(-|node_modules\/|\.nightschool\/)|[^/]{200}|.{500}/u;

const treesOf = new WeakMap<GuardContext, Tree[]>();

/** An edit lands in the work tree by `apply` and on HEAD by the branch, so both must have room for it. */
function trees(context: GuardContext): Tree[] {
  const known = treesOf.get(context) ?? [workTree(context.repo), commitTree(context.repo, context.repo.head)];
  treesOf.set(context, known);
  return known;
}

export const isOutOfScope: Guard = async (edit, context) => {
  const { path, content } = edit;
  const { docs } = context;
  if (UNFIT_NAME.test(path)) return "The path cannot be a page's. Use a short, plain name.";
  const { advice, fault } = await judgePlace(edit, context);
  const real = realPath(docs, path);
  const isEntry = servesAsEntry(docs, path);
  if (
    ![path, real].every((name) => isMarkdown(name) || (holdsLessons(docs, path) && RULES_FILE.test(name)))
  ) {
    return `${real} is not a Markdown file. ${advice}`;
  }
  // The other guards skip the block, so on a page it could hide anything.
  if (!isEntry && content !== null && withoutIndex(content) !== content) {
    return "Only AGENTS.md holds the index block. Take the nightschool markers out of the page.";
  }
  if (fault !== null) return `${fault}. ${advice}`;
  if (isUserDoc(path) || isUserDoc(real)) {
    return `${path} is a README, changelog or release note, which are written for people. Give the page a name for its topic.`;
  }
  for (const tree of trees(context)) {
    const obstacle = await obstacleTo(tree, path);
    if (obstacle !== null) return `${obstacle}. ${advice}`;
    const found = await locate(tree, path);
    if (found?.links.length && docs[spelledIn(docs, path)]?.kind !== "link" && !isEntryFile(path)) {
      return `${path} is a symlink. ${advice}`;
    }
  }
  return isNeverRead(edit, context);
};

/** A trial of such an edit would compare equal sides. */
function isNeverRead(edit: Candidate, { docs, reader, origin }: GuardContext): string | null {
  if (reader === undefined || edit.content === null || origin === "check" || origin === "rules") return null;
  if (loadingAfter(reader, docs, edit) !== undefined) return null;
  const read =
    loadsAtStart(reader, docs).join(", ") ||
    (DOC_LOADING[reader].entryFiles[0]?.[0] ?? "no doc of this repository");
  return `The coding agent, ${reader}, would never read ${edit.path}. It starts from ${read}.`;
}

export const isLocked: Guard = ({ path, content }, { docs, locked }) => {
  if (isLockedPage(docs, path, locked)) {
    return `The user has locked ${path}. Leave it as it is, and put the lesson on another page.`;
  }
  return locksItself(content)
    ? "Only the user may lock a page. Take the nightschool:locked comment out."
    : null;
};

export const overwritesUnseen: Guard = async ({ path, before, added }, context) => {
  if (context.misfit) return context.misfit;
  if (CUT_MARK.test(added))
    return `You were shown only a part of ${path}, and the rest would be lost. Use "replace" or "append".`;
  // An absent path is known: a kept edit has deleted the page, or it is an entry file still to be made.
  if (before !== null || context.docs[realPath(context.docs, path)] !== undefined) return null;
  for (const tree of trees(context)) {
    if ((await locate(tree, path))?.kind === "file") {
      return `${path} exists, but is not one of the agent docs that you were shown. Choose another path.`;
    }
  }
  return null;
};

export const changesNothing: Guard = ({ path, before, content }, { docs }) => {
  const isEntry = servesAsEntry(docs, path);
  if (content === null) {
    if (isEntry) return `${path} is an entry file and cannot be deleted. Shorten it instead.`;
    return before === null ? `There is no page ${path} to delete.` : null;
  }
  if (withoutIndex(content).trim() === "") {
    return isEntry
      ? `${path} cannot be left empty.`
      : "The page is empty. To delete a page, give null as its content.";
  }
  if (ownText(before, isEntry) !== ownText(content, isEntry)) return null;
  return `The edit leaves ${path} as it is${isEntry ? " (nightschool writes the index block itself)" : ""}. Change its text, or propose nothing.`;
};

export const hasOpenEdit: Guard = (edit, { docs, edits }) => {
  const isShared = holdsLessons(docs, edit.path);
  // Each must be possible with the other and without it.
  const fitsAfter = (first: Change, second: Change): boolean => {
    const text = patched(edit.before, first);
    return text !== null && patched(text, second) !== null;
  };
  const isApart = (other: Change): boolean =>
    standingIn(edit.before, other) === "taken"
      ? !changesLinesOf(edit, other)
      : fitsAfter(other, edit) && fitsAfter(edit, other);
  const open = edits.find(
    (other) =>
      other.state === "open" &&
      sameName(realPath(docs, other.path), realPath(docs, edit.path)) &&
      !(isShared && isApart(other)),
  );
  if (open === undefined) return null;
  return isShared
    ? `Edit ${open.id} of ${open.path} is still on trial, and changes the same lines. Leave those as they are.`
    : `Edit ${open.id} of ${open.path} is still on trial, and a page takes one edit at a time. Use another path.`;
};
