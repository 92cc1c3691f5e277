// Folders that a build writes or empties, and those of which it takes every file.
import { posix } from "node:path";
import { git } from "../../workspace/git.js";
import { nothingFound } from "../text/search.js";

/** Files that hold a repository's build commands or their settings. */
export const BUILD_FILE =
  /^(\.github\/workflows\/[^/]+\.ya?ml|\.gitlab-ci\.yml|(GNUm|[Mm])akefile|[Jj]ustfile|Taskfile\.ya?ml|Rakefile|Doxyfile(\.in)?|tox\.ini|noxfile\.py|pyproject\.toml|deno\.jsonc?|package\.json|\.?jsdoc(rc)?\.json|\.jazzy\.ya?ml|((scripts?|bin|tools|hack)\/)?[^/]*(doc|site)[^/]*\.(sh|bash))$/;
const EMPTIES = /\b(?:rm -[rRf]{2}|rm -r|rimraf|git clean -\w{1,5}) ([^\n;&|#]{1,200})/g;
const WRITES =
  /(?:[ "'](?:-o|-d|--out(?:put)?(?:-?(?:dir(?:ectory)?|path))?|--(?:site|dest|doc)-?dir|--destination)[ =]|\b(?:OUTPUT_DIRECTORY|destination|output)"? {0,30}[:=] {0,3})["']?(?:\.\/)?((?:docs?|documentation)(?:\/[\w.-]{1,60}){0,5})\/?(?![\w/.-])/g;
/** These take `-d` for something other than an output folder. */
const ONLY_LOOKS = /\[ |\btest |http\.server|\bserve\b/;

/** The folders that a build file's commands empty, or fill with generated docs. */
export function outputsOf(text: string): string[] {
  const commands = text.split("\n").filter((line) => !line.trimStart().startsWith("#"));
  const emptied = commands.flatMap((line) =>
    [...line.matchAll(EMPTIES)].flatMap(([, paths = ""]) => paths.split(" ")),
  );
  const written = commands.flatMap((line) =>
    ONLY_LOOKS.test(line) ? [] : [...line.matchAll(WRITES)].map(([, folder = ""]) => folder),
  );
  return foldersAmong("", [...emptied.map((path) => path.replace(/["',]/g, "")), ...written]);
}

/** The folders that a package's manifest ships whole. */
export function packagedBy(manifest: string, text: string): string[] {
  const listed = manifest.endsWith(".json")
    ? (/"files"\s{0,9}:\s{0,9}\[([^\]]{0,5000})\]/.exec(text)?.[1]?.split(/[\s",]+/) ?? [])
    : [...text.matchAll(/^(?:graft (\S+)|recursive-include (\S+) (?:.{0,200} )?\*(?:\.md)?(?!\S))/gm)].map(
        ([, whole, some]) => whole ?? some ?? "",
      );
  return foldersAmong(posix.dirname(manifest), listed);
}

/** The ways in which Go, Rust and JavaScript bundlers put a folder into the product. */
const EMBEDS = String.raw`^//go:embed |include_dir!\(|#\[folder *=|import\.meta\.glob|require\.context\(`;

/** The folders that the code embeds, each with the file that does so. */
export async function embeddedFolders(root: string): Promise<{ folder: string; by: string }[]> {
  const code = ["go", "rs", "js", "jsx", "mjs", "ts", "tsx", "vue", "svelte", "astro"].map(
    (end) => `*.${end}`,
  );
  const grep = "grep -I -z -E --no-line-number --no-column --no-recurse-submodules".split(" ");
  const env = { GIT_LITERAL_PATHSPECS: "0" };
  const found = await git(root, [...grep, EMBEDS, "--", ...code], { env }).catch(nothingFound);
  return found.split("\n").flatMap((row) => {
    const [by = "", line = ""] = row.slice(0, 2000).split("\0");
    const isGo = by.endsWith(".go");
    // Rust's macros start from the crate's folder.
    const home = by.endsWith(".rs") ? posix.dirname(by.replace(/(^|\/)src\/.*/, "$1src")) : posix.dirname(by);
    const paths = isGo ? line.split(" ").slice(1) : [/["'`]([^"'`]*)/.exec(line)?.[1] ?? ""];
    const plain = paths.map((path) => path.replace(/^all:|^\$CARGO_MANIFEST_DIR\/|"/g, ""));
    return foldersAmong(home, plain).map((folder) => ({ folder, by }));
  });
}

/** Of paths and globs, those that may stand for a folder with its Markdown files. */
function foldersAmong(home: string, paths: readonly string[]): string[] {
  return paths
    .map((path) => path.replace(/(^|\/)(\*\*\/)?\*{1,2}(\.mdx?|\.\{[\w,]{0,40}\bmd\b[\w,]{0,40}\})?$/, "$1"))
    .filter((path) => /^[\w.][\w./@-]{0,200}$/.test(path))
    .map((path) => posix.join(home, path).replace(/\/$/, ""))
    .filter((path) => !path.startsWith("."));
}

/** By common use, a tool reads each file in such a folder as a page, a migration, a test case or a resource. */
const TAKEN_WHOLE =
  /(^|\/)(pages|app\/routes|content|_?posts|blog|versioned_docs|i18n|locales?|(db\/)?migrate|migrations?|alembic\/versions|seeds|seeders|(__)?(fixtures?|snapshots?|mocks)(__)?|test[-_]?(data|cases|files)|goldens?|corpus|templates?|static|assets|resources|res|wwwroot|newsfragments|[^/]{1,60}\.(d|xcassets|docc)|\.[^/]{1,60})(?=\/)/i;

/** The folder above the file whose name says that a tool takes all that is in it, or null. */
export function takenWholeAbove(path: string): string | null {
  const found = TAKEN_WHOLE.exec(path);
  return found && path.slice(0, found.index + found[0].length);
}
