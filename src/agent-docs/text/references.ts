import { posix } from "node:path";
import { git } from "../../workspace/git.js";
import { listFilesAt, type Repository } from "../../workspace/repository.js";
import { withoutIndex } from "../editing/index-block.js";
import { withLf } from "../files/encoding.js";
import { isMarkdown } from "../files/paths.js";
import { isBuiltIn } from "./built-ins.js";
import { readManifests } from "./manifests.js";
import { findMentions, type Mention } from "./mentions.js";
import { type Hit, nothingFound, searchCode } from "./search.js";

/** The paths, symbols and scripts that the text names and HEAD lacks. Other pages do not count: they may be kept and not yet merged. */
export function missingReferences(repo: Repository, text: string): Promise<string[]> {
  return findMissing(
    repo,
    mentionsIn(text).filter(({ name }) => !isMarkdown(name)),
    [],
  );
}

export function mentionsIn(text: string): Mention[] {
  return findMentions(withoutIndex(withLf(text)));
}

export async function findMissing(
  repo: Repository,
  mentions: readonly Mention[],
  pages: readonly string[],
): Promise<string[]> {
  if (mentions.length === 0) return [];
  const listing = `/${[...(await listFilesAt(repo.root, repo.head)), ...pages].join("\n/")}\n`;
  const unlisted = mentions.filter(({ kind, name }) => {
    if (kind === "path") return isClaimOnRepository(name, listing) && !isListed(name, listing);
    return kind !== "symbol" || !isListed(name, listing);
  });
  const ignored = await ignoredAmong(
    repo,
    unlisted.filter(({ kind }) => kind === "path").map(({ name }) => name),
  );
  const doubtful = unlisted.filter(({ name }) => !ignored.has(name));
  const needles = doubtful.flatMap(({ name }) => [bare(name), `"${packageOf(name)}":`]);
  const hits = await searchCode(repo, [...new Set(needles)]);
  const unnamed = doubtful.filter((mention) => !hits.some(vouchesFor(mention)));
  const declared = await readManifests(repo, unnamed.length === 0 ? [] : hits.map((hit) => hit.path));
  const missing = unnamed.filter(({ kind, name }) =>
    kind === "script" ? !declared.scripts.has(name) : !declared.dependencies.has(packageOf(name)),
  );
  return [...new Set(missing.map(({ name }) => name))];
}

/** The package that a path such as `lodash/merge.js` would lie in. */
function packageOf(path: string): string {
  return path.split("/")[0] ?? path;
}

function bare(path: string): string {
  return posix.normalize(path).replace(/^(\.{0,2}\/)+|\/$/g, "");
}

/** Pages name a file from any folder, and a module without its extension or with that of its build. */
function isListed(path: string, listing: string): boolean {
  const name = bare(path);
  const source = name.replace(/\.([cm]?)js(x?)$/, ".$1ts$2");
  const endings = [`${name}\n`, `${name}/`, `${name}.`, `${source}\n`, `${source}x\n`];
  return /^\.*$/.test(name) || endings.some((ending) => listing.includes(`/${ending}`));
}

/** `text/plain` or `origin/main` is no path: a path has an extension, a last slash, or a first folder that exists. */
function isClaimOnRepository(path: string, listing: string): boolean {
  const [first = ""] = bare(path).split("/");
  if (/^(\.git|node_modules|dist|build|target|coverage|\.?venv|__pycache__)$/.test(first)) return false;
  if (listing.includes(`/${first}/`)) return true;
  return /\.\w+$|\/$/.test(path) && !(path.includes("/") && isBuiltIn(first));
}

async function ignoredAmong(repo: Repository, paths: readonly string[]): Promise<Set<string>> {
  if (paths.length === 0) return new Set();
  // A rule that ends in a slash matches only what git can tell is a folder.
  const input = paths.flatMap((path) => [`${bare(path)}\0`, `${bare(path)}/\0`]).join("");
  const output = await git(repo.root, ["check-ignore", "--no-index", "-z", "--stdin"], {
    input,
    env: { GIT_LITERAL_PATHSPECS: "0" },
  }).catch((error) => (/beyond a symbolic link|in submodule/.test(String(error)) ? "" : nothingFound(error)));
  const ignored = new Set(output.split("\0").map((path) => path.replace(/\/$/, "")));
  return new Set(paths.filter((path) => ignored.has(bare(path))));
}

/** A path counts if code names it, as it does with generated files and dependencies' modules. */
function vouchesFor({ kind, name }: Mention): (hit: Hit) => boolean {
  const word = bare(name).replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const places: Record<Mention["kind"], { file: RegExp; line: string }> = {
    path: { file: /./, line: `(?<![\\w-])${word}(?![\\w-])` },
    symbol: { file: /./, line: `(?<![a-zA-Z\\d])${word}(?![a-zA-Z\\d])` },
    script: { file: /(^|\/)deno\.jsonc?$/, line: `"${word}"\\s*:` },
    target: { file: /makefile|justfile|\.(mk|just|am)$|CMakeLists/i, line: `(?<![\\w-])${word}(?![\\w-])` },
  };
  const line = new RegExp(places[kind].line);
  return (hit) => places[kind].file.test(hit.path) && line.test(hit.line);
}
