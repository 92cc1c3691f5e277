// Front matter that its program cannot read, and globs that match nothing.
import { posix } from "node:path";
import type { Finding } from "../../model/finding.js";
import { filesMatcher, splitGlobs } from "../../support/globs.js";
import { areaOf, kindOfDoc, ruleFormatOf } from "../files/doc-kinds.js";
import { frontMatterOf, readFrontMatter, stringsIn } from "../files/front-matter.js";
import type { Page } from "../files/pages.js";

/** `name` is the path by which agents find the page. */
export function frontMatterFindings(
  { path: file, text }: Page,
  name: string,
  files: readonly string[],
): Finding[] {
  const rule = ruleFormatOf(name);
  const isSkill = kindOfDoc(name) === "skill";
  if (rule === undefined && !isSkill) return [];
  const fault = (message: string): Finding[] => [
    { file, line: 1, kind: "front-matter", name: "front-matter", message },
  ];
  const matter = readFrontMatter(text);
  if (matter === null && /^\s{0,20}---[ \t]*\n[\w-]+:/.test(text))
    return fault(
      "The front matter is not read: it must start on the first line, and end with a line of ---.",
    );
  const has = (key: string): boolean => stringsIn(matter?.fields[key]).length > 0;
  // Claude Code mends a colon in a value, and takes a missing description from the text. The others pass the skill over.
  if (rule === undefined) {
    if (name.includes(".claude/")) return [];
    if (matter?.isYaml === false)
      return fault("The front matter is not valid YAML. Put text with a colon in double quotes.");
    return has("description")
      ? []
      : fault("Agents offer a skill only if its front matter has a description.");
  }
  const isCursor = rule.suffix === ".mdc";
  if (matter?.isYaml === false && !isCursor)
    return fault("The front matter is not valid YAML. Put globs, and text with a colon, in double quotes.");
  if (String(matter?.fields.alwaysApply) === "true") return [];
  if (rule.unscoped === "demand" && !has(rule.scopeKey) && !has("description"))
    return fault(
      `No agent loads this rule by itself: its front matter has neither ${rule.scopeKey} nor a description.`,
    );

  const lines = frontMatterOf(text).split("\n");
  const keyAt = lines.findIndex((line) => line.startsWith(`${rule.scopeKey}:`));
  const written = lines[keyAt]?.slice(rule.scopeKey.length + 1).trim() ?? "";
  const globs = stringsIn(matter?.fields[rule.scopeKey]).flatMap(splitGlobs).map(unquoted);
  if (isCursor && /^\[? ?["']/.test(written) && globs.length > 0) {
    const message = "Cursor takes quotes and brackets for part of the glob, so it matches no file.";
    return [{ file, line: keyAt + 1, kind: "glob", name: written, message, suggestion: globs.join(",") }];
  }
  return deadGlobs(globs, files, areaOf(name)).map((glob) => ({
    file,
    line: lines.findIndex((line, at) => at >= keyAt && line.includes(glob)) + 1 || keyAt + 1,
    kind: "glob",
    name: glob,
    message: `The glob ${glob} matches no file.`,
  }));
}

function unquoted(glob: string): string {
  return glob.replace(/^\[? ?["']|["'] ?\]?$/g, "");
}

/** Beside a glob that matches, one that names no folder only provides for a kind of file that may come. */
function deadGlobs(globs: readonly string[], files: readonly string[], area: string): string[] {
  const below =
    area === ""
      ? files
      : [
          ...files,
          ...files.filter((file) => file.startsWith(`${area}/`)).map((file) => posix.relative(area, file)),
        ];
  const wanted = globs.filter((glob) => glob !== "" && !glob.startsWith("!"));
  const dead = wanted.filter((glob) => !filesMatcher([glob])(below));
  const folderOf = (glob: string): string => /^(?:\.\/)?((?:[\w.-]+\/)*(?:[\w.-]+$)?)/.exec(glob)?.[1] ?? "";
  return dead.length === wanted.length
    ? dead
    : dead.filter((glob) => !below.some((file) => file.startsWith(folderOf(glob))));
}
