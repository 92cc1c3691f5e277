import { posix } from "node:path";
import {
  areaOf,
  kindOfDoc,
  liesIn,
  RULE_FORMATS,
  ruleFormatOf,
} from "../../../agent-docs/files/doc-kinds.js";
import { frontMatterOf, readFrontMatter, stringsIn } from "../../../agent-docs/files/front-matter.js";
import { namesOf } from "../../../agent-docs/files/pages.js";
import { filesMatcher, MOST_GLOBS, splitGlobs } from "../../../support/globs.js";
import { listFilesAt, type Repository } from "../../../workspace/repository.js";
import type { Guard } from "../guard.js";

/** Other keys can grant tools or run hooks, which is not for a lesson to do. */
const PLAIN_KEYS = ["name", "description", "alwaysApply", ...RULE_FORMATS.map(({ scopeKey }) => scopeKey)];
/** Claude Code runs such a command when it loads a skill. */
const RUNS_COMMAND = /(^|\s)!`|^```!/m;

/** A rule or a skill must be one that its agent will load. A fault that the file already had may stay. */
export const breaksFormat: Guard = async ({ path, before, content, added }, { docs, repo }) => {
  if (content === null) return null;
  const name = namesOf(docs, path).find((one) => kindOfDoc(one) !== null) ?? path;
  const kind = kindOfDoc(name);
  const folder = RULE_FORMATS.find((format) => liesIn(name, format.folder));
  if (before === null && folder !== undefined && kind !== "rule")
    return `Agents load only files that end in ${folder.suffix} from ${folder.folder}. Rename it.`;
  const [old, now] = [readFrontMatter(before ?? ""), readFrontMatter(content)];
  if (old !== null && now === null) return `${path} must keep its front matter, as its first lines.`;
  if (kind !== "rule" && kind !== "skill" && kind !== "command") return null;

  const differs = (key: string): boolean =>
    JSON.stringify(old?.fields[key]) !== JSON.stringify(now?.fields[key]);
  const key = Object.keys({ ...old?.fields, ...now?.fields }).find(
    (one) => !PLAIN_KEYS.includes(one) && differs(one),
  );
  if (key !== undefined)
    return `Only the user may set or change "${key}" in the front matter. Leave it as it was.`;
  if (RUNS_COMMAND.test(added)) return "A backtick after `!` makes agents run the command. Take the `!` out.";
  if (before !== null && faultIn(name, before) !== null) return null;
  const scopeKey = ruleFormatOf(name)?.scopeKey ?? "";
  const globs = differs(scopeKey) ? stringsIn(now?.fields[scopeKey]).flatMap(splitGlobs) : [];
  return faultIn(name, content) ?? matchesNothing(repo, areaOf(name), globs);
};

async function matchesNothing(
  repo: Repository,
  area: string,
  globs: readonly string[],
): Promise<string | null> {
  if (globs.length === 0) return null;
  if (globs.length > MOST_GLOBS) return `A rule takes up to ${MOST_GLOBS} globs. Use wider ones.`;
  const files = await listFilesAt(repo.root, repo.head);
  const inArea = files
    .filter((file) => file.startsWith(`${area}/`))
    .map((file) => file.slice(area.length + 1));
  return filesMatcher(globs)([...inArea, ...files])
    ? null
    : "The rule's globs match no file, so no agent would load it. Give those of the code that it is about.";
}

function faultIn(path: string, text: string): string | null {
  const { fields = {}, isYaml = true } = readFrontMatter(text) ?? {};
  const has = (key: string): boolean => stringsIn(fields[key]).length > 0;
  const rule = ruleFormatOf(path);
  if (!isYaml && rule?.suffix !== ".mdc")
    return "The front matter is not valid YAML. Put globs, and text with a colon, in double quotes.";
  if (rule?.suffix === ".mdc" && /^globs:(\s{0,20}- | *\[|.*["'])/m.test(frontMatterOf(text)))
    return "Cursor takes quotes and brackets for part of a glob. Write the globs on one line, as in globs: src/**,lib/**";
  if (kindOfDoc(path) === "skill") {
    const name = posix.basename(posix.dirname(path));
    return fields.name === name && has("description")
      ? null
      : `A skill starts with front matter that has "name: ${name}", and a description that says when to use it.`;
  }
  if (rule?.unscoped !== "demand" || has(rule.scopeKey) || String(fields.alwaysApply) === "true") return null;
  return rule.suffix === ".mdc" && has("description")
    ? null
    : `No agent would load this rule. Start it with front matter that has "${rule.scopeKey}".`;
}
