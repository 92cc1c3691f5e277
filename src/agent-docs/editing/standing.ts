import type { Edit } from "../../model/edit.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { holdsLessons, pageText, realPath } from "../files/pages.js";
import { foldName, sameName } from "../files/paths.js";
import { ownText } from "./entry-files.js";
import { changesLinesOf, holdsReworded, patched, reversed, type Standing, standingIn } from "./hunks.js";

/**
 * By edit id. `edits` are in the order in which they were kept, since a later one may build on an earlier.
 * Those in `wereTaken` may have been reworded by the user since.
 */
export function standings(
  edits: readonly Edit[],
  userDocs: DocSet,
  wereTaken: ReadonlySet<number> = new Set(),
): Map<number, Standing> {
  return new Map(
    chainsOf(edits, userDocs).flatMap((chain) => {
      const path = chain[0]?.path ?? "";
      const [text, isShared] = [pageText(userDocs, path), holdsLessons(userDocs, path)];
      const whole = standingsByText(chain, text, isShared);
      const isClear = !isShared || whole.every(([, standing]) => standing !== "changed");
      return isClear ? whole : standingsByLines(chain, text, wereTaken);
    }),
  );
}

/** The edits that stand or fall together, in order: all of a page's, or those of the same lines of an entry file. */
export function chainsOf(edits: readonly Edit[], docs: DocSet): Edit[][] {
  let chains: Edit[][] = [];
  const pageOf = new Map(edits.map((edit) => [edit, foldName(realPath(docs, edit.path))]));
  for (const edit of edits) {
    const isShared = holdsLessons(docs, edit.path);
    const joined = chains.filter((chain) =>
      chain.some(
        (earlier) => pageOf.get(earlier) === pageOf.get(edit) && (!isShared || changesLinesOf(edit, earlier)),
      ),
    );
    const members = new Set([...joined.flat(), edit]);
    const at = joined[0] === undefined ? chains.length : chains.indexOf(joined[0]);
    chains = chains
      .filter((chain) => !joined.includes(chain))
      .toSpliced(
        at,
        0,
        edits.filter((one) => members.has(one)),
      );
  }
  return chains;
}

/** Whether `later` would lose its ground if `earlier` were withheld or taken back. */
export function dependsOn(later: Edit, earlier: Edit): boolean {
  if (later.id === earlier.id || !sameName(later.path, earlier.path)) return false;
  return holdsLessons({}, later.path) ? changesLinesOf(later, earlier) : later.id > earlier.id;
}

function standingsByText(
  chain: readonly Edit[],
  page: string | null,
  isEntry: boolean,
): [number, Standing][] {
  const own = (text: string | null): string | null => ownText(text, isEntry);
  let text = own(page);
  const lastTaken = chain.findLastIndex((edit) => own(edit.content) === text);

  // An earlier edit was taken too if the one that the user has was built on it.
  let builtOn = text;
  const earlier = chain
    .slice(0, lastTaken + 1)
    .toReversed()
    .map((edit): [number, Standing] => {
      if (own(edit.content) !== builtOn) return [edit.id, "changed"];
      builtOn = own(edit.before);
      return [edit.id, "taken"];
    });
  const later = chain.slice(lastTaken + 1).map((edit): [number, Standing] => {
    if (own(edit.before) !== text) return [edit.id, "changed"];
    text = own(edit.content);
    return [edit.id, "pending"];
  });
  return [...earlier.toReversed(), ...later];
}

/** The text holds the chain up to some edit: from there, the earlier ones can be undone and the later ones made. */
function standingsByLines(
  chain: readonly Edit[],
  page: string | null,
  wereTaken: ReadonlySet<number>,
): [number, Standing][] {
  const allFit = (edits: readonly Edit[]): boolean =>
    edits.reduce<string | null>((text, edit) => (text === null ? null : patched(text, edit)), page ?? "") !==
    null;
  const isReworded = (edit: Edit): boolean =>
    wereTaken.has(edit.id) && standingIn(page, edit) === "pending" && holdsReworded(page, edit);
  for (let taken = chain.length; taken >= 0; taken--) {
    const [done, ahead] = [chain.slice(0, taken), chain.slice(taken)];
    if (allFit(done.toReversed().map(reversed)) && allFit(ahead) && !ahead.some(isReworded))
      return chain.map(({ id }, at) => [id, at < taken ? "taken" : "pending"]);
  }
  return chain.map(({ id }) => [id, "changed"]);
}
