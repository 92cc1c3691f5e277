import { posix } from "node:path";
import { parentsOf } from "../../support/bytes.js";
import { decode } from "../files/encoding.js";
import { foldName } from "../files/paths.js";
import { locate, type Tree } from "../files/tree.js";
import { BUILD_FILE, embeddedFolders, outputsOf, packagedBy } from "./built-folders.js";

/** A folder whose files are published, shipped or made by a tool. */
export interface Site {
  readonly folder: string;
  /** Goes on from the folder's name. */
  readonly why: string;
}

/** A generator's settings. Below the root they mark their own folder, and at the root they mark `docs`. */
const GENERATOR =
  /(^|\/)(mkdocs\.ya?ml|zensical\.toml|docusaurus\.config\.\w+|_config\.ya?ml|\.(vitepress|vuepress)\/config\.\w+|\.gitbook\.ya?ml|\.readthedocs\.ya?ml|_(quarto|pkgdown)\.ya?ml|(mint|docfx|typedoc)\.json|(antora|retype|myst)\.ya?ml|rspress\.config\.\w+|book\.toml)$/;
/** These say so only in a folder of docs. */
const IN_DOCS =
  /^(docs?|website|site)\/((source|src)\/)?(conf\.py|index\.(html|mdx?|rst)|\.nojekyll|CNAME|package\.json|docs\.json|_sidebar\.md|_?meta\.(json|[jt]s)|_category_\.json|SUMMARY\.md|make\.jl|(hugo|config)\.(toml|ya?ml)|astro\.config\.\w+)$/;
const SOURCE_KEY = /^[ \t]*["']?(?:docs_dir|src|out|output-dir)["']? *[:=] *["']?([\w./-]+)/m;
/** A workflow or script that builds or uploads `docs`. */
const PIPELINE = /^(\.github\/workflows\/[^/]+\.ya?ml|package\.json|netlify\.toml)$/;
const PUBLISHES_DOCS =
  /(?:(?:publish(?:_dir)?|folder) *[:=] *|(?:upload-pages-artifact|jekyll-build-pages)[\s\S]{0,200}?(?:path|source): *|(?:vitepress|vuepress) (?:build|dev) |(?:typedoc|jsdoc)[^"\n]{0,200}(?:--out|-d) |gh-pages -d )["']?(?:\.\/)?docs\/?(?![\w/-])/;
const MOST_READ = 60;
const MANIFEST = /(^|\/)(package\.json|MANIFEST\.in)$/;
/** Settings and scripts are short. */
const MOST_BYTES = 200_000;

export async function findSites(tree: Tree): Promise<Site[]> {
  const files = await tree.files();
  const sites = new Map<string, Site>();
  const add = (folders: readonly string[], why: string): void => {
    for (const folder of folders) if (!sites.has(folder)) sites.set(folder, { folder, why });
  };
  const read = async (kinds: readonly RegExp[]): Promise<{ mark: string; text: string }[]> => {
    const marks = files.filter((path) => kinds.some((kind) => kind.test(path)));
    const texts: { mark: string; text: string }[] = [];
    for (const mark of marks.sort((a, b) => a.split("/").length - b.split("/").length).slice(0, MOST_READ)) {
      const found = await locate(tree, mark);
      if (found?.kind === "file")
        texts.push({ mark, text: decode(await tree.read(found.path, MOST_BYTES)).text });
    }
    return texts;
  };
  for (const { mark, text } of await read([GENERATOR, IN_DOCS, PIPELINE]))
    add(foldersMarkedBy(mark, text), `is a published site or its source (see ${mark})`);

  // A path in a command may be anything, so only those count that are folders, or that new pages would make.
  const folders = new Set([
    "docs",
    ...[...new Set(files.map((path) => `${posix.dirname(path)}/`))].flatMap(parentsOf),
  ]);
  const isFolder = (path: string): boolean => folders.has(path);
  for (const { mark, text } of await read([BUILD_FILE]))
    add(outputsOf(text).filter(isFolder), `is written or emptied by a build (see ${mark})`);
  for (const { mark, text } of await read([MANIFEST]))
    add(packagedBy(mark, text).filter(isFolder), `is shipped whole in a package (see ${mark})`);
  for (const { folder, by } of await embeddedFolders(tree.root))
    add([folder].filter(isFolder), `is embedded whole in the product (see ${by})`);
  const inDocs = files.filter((path) => path.startsWith("docs/"));
  if (inDocs.filter((path) => path.endsWith(".html")).length > inDocs.length / 2)
    add(["docs"], "holds generated HTML");
  return [...sites.values()];
}

function foldersMarkedBy(mark: string, text: string): string[] {
  if (PIPELINE.test(mark)) return PUBLISHES_DOCS.test(text) ? ["docs"] : [];
  if (IN_DOCS.test(mark)) return [posix.dirname(mark)];
  const home = posix.dirname(mark.replace(/\.(vitepress|vuepress)\//, ""));
  const namesSource = /(mkdocs|zensical|book|typedoc|_quarto)\.\w+$/.test(mark);
  const source = namesSource
    ? (SOURCE_KEY.exec(text)?.[1] ?? (mark.endsWith("book.toml") ? "src" : "docs"))
    : null;
  const folder = source === null ? home : posix.join(home, source).replace(/\/$/, "");
  return [folder === "." ? "docs" : folder, ...(/["'](\.\.\/)+docs\/?["']/.test(text) ? ["docs"] : [])];
}

export function siteOf(sites: readonly Site[], path: string): Site | undefined {
  return sites.find(({ folder }) => foldName(path).startsWith(`${foldName(folder)}/`));
}
