import { readFileSync, statSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { isFile } from "../paths.js";

/** No tool's settings come near this. A larger file is not read, and its cache stays read-only. */
const MAX_BYTES = 2 ** 20;
const ASSIGNMENT = /^"?([\w.-]+)"?(?:[ \t]*[=:][ \t]*|[ \t]+)(?:"([^"]*)"|'([^']*)'|(.*))/;

/**
 * The folder that a tool's settings file gives for one of `keys`, if its path is absolute. One reader serves
 * INI, TOML, YAML and Maven's XML, since all put such a value on one line.
 */
export function folderSetIn(
  file: string,
  keys: readonly string[],
  env: Readonly<Record<string, string>>,
): string | undefined {
  if (!isFile(file) || statSync(file).size > MAX_BYTES) return undefined;
  const text = readFileSync(file, "utf8");
  const value = (file.endsWith(".xml") ? elementsIn(text, keys) : assignmentsIn(text, keys)).at(-1);
  const path = value
    ?.replace(/^~(?=\/)|\$\{user\.home\}/, () => join(env.HOME ?? ""))
    .replace(/\$\{(?:env\.)?(\w+)\}/g, (_, name) => env[name] ?? "");
  return path && isAbsolute(path) ? path : undefined;
}

function assignmentsIn(text: string, keys: readonly string[]): string[] {
  return text.split("\n").flatMap((line) => {
    const [, key = "", double, single, bare = ""] = ASSIGNMENT.exec(line.trim()) ?? [];
    return keys.includes(key) ? [double ?? single ?? bare.split(/ [#;]/)[0]?.trim() ?? ""] : [];
  });
}

function elementsIn(xml: string, names: readonly string[]): string[] {
  // Maven's own template has an example in a comment.
  const text = xml.replace(/<!--[\s\S]*?(-->|$)/g, "");
  return [...text.matchAll(/<(\w+)>([^<]*)/g)].flatMap(([, name = "", value = ""]) =>
    names.includes(name) ? [value.trim()] : [],
  );
}
