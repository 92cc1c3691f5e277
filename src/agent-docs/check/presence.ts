// Which of the names in the docs the code lacks today.
import { posix } from "node:path";
import { parentsOf } from "../../support/bytes.js";
import { git } from "../../workspace/git.js";
import { decode } from "../files/encoding.js";
import { isProse, linkedPath } from "../files/paths.js";
import { nothingFound } from "../text/search.js";
import { isGlobal } from "./built-ins.js";
import { isComment, isSource, isTest, MAKEFILE, MANIFEST, readManifest, readTargets } from "./definitions.js";
import type { Mention } from "./mentions.js";
import { EXTENSION } from "./names.js";
import { barePath, type PathIndex } from "./path-index.js";
import { readFiles, type Snapshot } from "./snapshot.js";
import { type Hit, WordSearch } from "./word-search.js";

/** A mention, with the page that makes it. */
export interface Reference extends Mention {
  readonly file: string;
}

export interface Absent extends Reference {
  /** There is a trace of it, such as a comment, so only the history can show that it is gone. */
  readonly hasTrace: boolean;
  /** Only tests still name the path. */
  readonly isOnlyInTests?: boolean;
  /** It is said to lie in a folder, module or manifest that is the repository's own. */
  readonly isAnchored: boolean;
  /** It is not where the doc says, but a file below another folder, or with another extension, may be meant. */
  readonly hasLookalike?: boolean;
}

/** Folders that are filled as work goes on. git keeps no empty one. */
const BUILD_OUTPUT =
  /(^|\/)(\.git|node_modules|\.?venv|__pycache__)(\/|$)|(^|\/)(scratch|te?mp)$|^(dist|build|target|coverage)(\/|$)/;
/** Past this, a file that is no source is generated. */
const MAX_DATA_BYTES = 2 ** 18;
const NOT_TEXT =
  /\.(png|jpe?g|gif|webp|ico|icns|svg|pdf|woff2?|[ot]tf|zip|gz|jar|wasm|mp[34]|wav|onnx|bin|map)$/i;

export function isPathLike({ kind }: Pick<Mention, "kind">): boolean {
  return kind === "path" || kind === "link" || kind === "import";
}

/** Where a path may start: at its page, or at the root. */
export function placesOf({ file, name }: Reference): string[] {
  return [...new Set([linkedPath(file, name), linkedPath("", name)])].map((path) => path.replace(/\/$/, ""));
}

/** Reads each file of the code at most once. */
export async function findAbsent(
  code: Snapshot,
  paths: PathIndex,
  references: readonly Reference[],
): Promise<Absent[]> {
  const unplaced = references.filter((reference) => !isListed(reference, code, paths));
  const hasLookalike = ({ kind, name }: Reference): boolean =>
    (kind === "path" || (kind === "link" ? name.startsWith("/") : kind === "import" && !isProse(name))) &&
    paths.endingIn(name).length > 0;
  const unlisted = unplaced.filter((reference) => !hasLookalike(reference));
  const lookalikes = unplaced
    .filter(
      (one) => one.isSure && one.from === undefined && barePath(one.name).includes("/") && hasLookalike(one),
    )
    .map((reference) => ({ ...reference, hasTrace: false, isAnchored: false, hasLookalike: true }));
  const [ignored, seen] = await Promise.all([
    ignoredAmong(code, unlisted),
    searchCode(code, paths, unlisted),
  ]);
  const patterns = [...seen.targets]
    .filter((target) => /[%$]/.test(target))
    .map((target) => target.split(/[%$]/)[0] ?? "");
  const lacking = unlisted.flatMap((reference): Absent[] => {
    const { kind, name, owner, from } = reference;
    const needle = needleOf(reference);
    const absent = (hasTrace: boolean, isAnchored: boolean): Absent[] => [
      { ...reference, hasTrace, isAnchored },
    ];
    if (kind === "script") return seen.scripts.has(name) ? [] : absent(false, seen.scripts.size > 0);
    if (kind === "target")
      return seen.targets.has(name)
        ? []
        : absent(
            patterns.some((start) => name.startsWith(start)),
            seen.targets.size > 0 && !seen.includesMore,
          );
    if (kind === "symbol") {
      const isOwn = from === undefined ? seen.owners.has(owner ?? "") : isOwnModule(from, paths);
      return seen.inCode.has(needle) ? [] : absent(seen.inComments.has(needle), isOwn);
    }
    if (ignored.has(reference)) return [];
    if (kind !== "path") return absent(false, true);
    const [first = ""] = needle.split("/");
    if (seen.dependencies.has(first) && !paths.has(first)) return [];
    const isAnchored =
      needle.includes("/") &&
      placesOf({ ...reference, name: name.slice(0, name.indexOf(first) + first.length) }).some((top) =>
        paths.has(top),
      );
    const isOnlyInTests = seen.inTests.has(needle) && !seen.inCode.has(needle);
    return [{ ...reference, hasTrace: isOnlyInTests || seen.inCode.has(needle), isAnchored, isOnlyInTests }];
  });
  return [...lacking, ...lookalikes];
}

function needleOf(reference: Reference): string {
  return isPathLike(reference) ? barePath(reference.name) : reference.name;
}

function isListed(reference: Reference, { files }: Snapshot, paths: PathIndex): boolean {
  const { kind, name } = reference;
  if (!isPathLike(reference)) return kind === "symbol" && paths.endingIn(name).length > 0;
  const places = placesOf(reference);
  // Nothing is known of what lies outside the repository, in a submodule or behind a symlink.
  const isBeyond = (place: string): boolean =>
    parentsOf(place).some((parent) => (files.get(parent)?.kind ?? "file") !== "file");
  if (places.every((place) => place.startsWith("..")) || BUILD_OUTPUT.test(barePath(name))) return true;
  if (places.some((place) => place === "." || paths.has(place) || isBeyond(place))) return true;
  // A module of the platform, such as `fs/promises`.
  const [first = "", second] = barePath(name).split("/");
  if (kind === "path")
    return second !== undefined && isGlobal(first) && !paths.has(first) && !EXTENSION.test(name);
  // A site's pages link to each other without the extension.
  return kind === "link" && places.some((place) => paths.has(`${place}.md`) || paths.has(`${place}.mdx`));
}

async function ignoredAmong({ root }: Snapshot, references: readonly Reference[]): Promise<Set<Reference>> {
  const asked = references.filter(isPathLike).map((reference) => ({
    reference,
    places: placesOf(reference).filter((place) => !place.startsWith("..")),
  }));
  if (asked.length === 0) return new Set();
  // A rule that ends in a slash matches only what git can tell is a folder.
  const input = [...new Set(asked.flatMap(({ places }) => places))]
    .map((path) => `./${path}\0./${path}/\0`)
    .join("");
  const output = await git(root, ["check-ignore", "--no-index", "-z", "--stdin"], {
    input,
    env: { GIT_LITERAL_PATHSPECS: "0" },
  }).catch((error) => (/beyond a symbolic link|in submodule/.test(String(error)) ? "" : nothingFound(error)));
  const ignored = new Set(output.split("\0").map(barePath));
  return new Set(
    asked
      .filter(({ places }) => places.some((place) => ignored.has(place)))
      .map(({ reference }) => reference),
  );
}

function isOwnModule(module: string, paths: PathIndex): boolean {
  const [top = ""] = module.split(".");
  return module.startsWith(".") || paths.has(`${top}/__init__.py`) || paths.has(`src/${top}/__init__.py`);
}

/** Whether the line gives the name to something whose members are all in the repository. */
function closesOwner({ needle, before, after }: Hit, paths: PathIndex): boolean {
  if (!needle.startsWith("as ")) return /^ ?[:{]\s*$/.test(after);
  const [, module] =
    /^from ([\w.]+) import \w+ $/.exec(before) ??
    (before === "import * " ? /["'](\..*)["']/.exec(after) : null) ??
    [];
  return module !== undefined && isOwnModule(module, paths);
}

async function searchCode(code: Snapshot, paths: PathIndex, references: readonly Reference[]) {
  const [inCode, inComments, owners, scripts, dependencies, targets] = [
    new Set<string>(),
    new Set<string>(),
    new Set<string>(),
    new Set<string>(),
    new Set<string>(),
    new Set<string>(),
  ];
  const inTests = new Set<string>();
  let includesMore = false;
  const sought = references.filter(({ kind }) => kind === "symbol" || kind === "path");
  const declarations = new Set(
    sought.flatMap(({ owner }) =>
      owner === undefined ? [] : ["as", "class", "enum"].map((word) => `${word} ${owner}`),
    ),
  );
  const search = new WordSearch([...sought.map(needleOf), ...declarations]);
  const needsLists = references.some(({ kind }) => kind !== "symbol");
  const isList = (path: string): boolean => needsLists && (MANIFEST.test(path) || MAKEFILE.test(path));
  // Docs are left out, or a page would vouch for itself.
  const files = [...code.files].flatMap(([path, { kind }]) =>
    kind === "file" &&
    (isList(path) ||
      (!search.isDone && !isProse(path) && !NOT_TEXT.test(path) && posix.basename(path) !== ".cursorrules"))
      ? [path]
      : [],
  );
  for await (const [path, bytes] of readFiles(code, files)) {
    if (MANIFEST.test(path) && needsLists) {
      const manifest = readManifest(decode(bytes).text);
      for (const name of manifest.scripts) scripts.add(name);
      for (const name of manifest.dependencies) dependencies.add(name);
    } else if (isList(path)) {
      const { text } = decode(bytes);
      for (const name of readTargets(path, text)) targets.add(name);
      includesMore ||= /^-?include |\$\(eval /m.test(text);
    }
    if (search.isDone || (bytes.length > MAX_DATA_BYTES && !isSource(path))) continue;
    search.scan(bytes, (hit) => {
      if (declarations.has(hit.needle)) {
        const isOwn = closesOwner(hit, paths) && isSource(path) && !isTest(path);
        if (isOwn) owners.add(hit.needle.replace(/^\w+ /, ""));
        return isOwn;
      }
      const isCode = !isComment(hit);
      if (isCode && hit.needle.includes("/") && isTest(path)) {
        inTests.add(hit.needle);
        return false;
      }
      (isCode ? inCode : inComments).add(hit.needle);
      return isCode;
    });
  }
  return { inCode, inTests, inComments, owners, scripts, dependencies, targets, includesMore };
}
