import { posix } from "node:path";
import { decode } from "../files/encoding.js";
import { foldName } from "../files/paths.js";
import { locate, type Tree } from "../files/tree.js";

/** A folder whose files are published, or made by a tool. */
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
  /^(docs?|website|site)\/((source|src)\/)?(conf\.py|index\.html|\.nojekyll|CNAME|package\.json|docs\.json|_sidebar\.md|_?meta\.(json|[jt]s)|_category_\.json|SUMMARY\.md|make\.jl|(hugo|config)\.(toml|ya?ml)|astro\.config\.\w+)$/;
const SOURCE_KEY = /^\s*["']?(?:docs_dir|src|out|output-dir)["']?\s*[:=]\s*["']?([\w./-]+)/m;
/** A workflow or script that builds or uploads `docs`. */
const PIPELINE = /^(\.github\/workflows\/[^/]+\.ya?ml|package\.json|netlify\.toml)$/;
const PUBLISHES_DOCS =
  /(?:(?:publish(?:_dir)?|folder) *[:=] *|(?:upload-pages-artifact|jekyll-build-pages)[\s\S]{0,200}?(?:path|source): *|(?:vitepress|vuepress) (?:build|dev) |(?:typedoc|jsdoc)[^"\n]*(?:--out|-d) |gh-pages -d )["']?(?:\.\/)?docs\/?(?![\w/-])/;
const MOST_READ = 60;

export async function findSites(tree: Tree): Promise<Site[]> {
  const marks = (await tree.files())
    .filter((path) => GENERATOR.test(path) || IN_DOCS.test(path) || PIPELINE.test(path))
    .sort((a, b) => a.split("/").length - b.split("/").length);
  const sites: Site[] = [];
  for (const mark of marks.slice(0, MOST_READ)) {
    const found = await locate(tree, mark);
    if (found?.kind !== "file") continue;
    for (const folder of foldersMarkedBy(mark, decode(await tree.read(found.path)).text)) {
      if (!sites.some((site) => site.folder === folder))
        sites.push({ folder, why: `is a published site or its source (see ${mark})` });
    }
  }
  return sites;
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
