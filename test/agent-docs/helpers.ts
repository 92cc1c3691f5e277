import { lstatSync, readdirSync, readFileSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import type { Edit } from "../../src/model/edit.js";
import type { DocSet } from "../../src/workspace/doc-set.js";

export const BEGIN = "<!-- nightschool:begin -->";
export const END = "<!-- nightschool:end -->";
export const NO_AGENTS = { entryFiles: [] };

export function edit(id: number, path: string, content: string | null, more: Partial<Edit> = {}): Edit {
  const defaults = { summary: `When on topic ${id}`, appliesTo: [], reasoning: "", before: null };
  return { ...defaults, id, path, content, state: "kept", cause: null, reason: null, ...more };
}

export function docSet(files: Record<string, string | Buffer | { link: string }>): DocSet {
  return Object.fromEntries(
    Object.entries(files).map(([path, file]) => [
      path,
      typeof file === "object" && "link" in file
        ? { kind: "link", target: file.link }
        : { kind: "file", base64: Buffer.from(file).toString("base64") },
    ]),
  );
}

export function bytesOf(docs: DocSet, path: string) {
  const file = docs[path];
  if (file?.kind !== "file") throw new Error(`${path} is not a file`);
  return Buffer.from(file.base64, "base64");
}

/** Every file, link and folder outside .git, with its mode and bytes. */
export function snapshot(dir: string, folder = ""): Record<string, string> {
  const found = {};
  for (const name of readdirSync(join(dir, folder)).filter((name) => name !== ".git")) {
    const path = join(folder, name);
    const stats = lstatSync(join(dir, path));
    if (stats.isSymbolicLink()) found[path] = `link ${readlinkSync(join(dir, path))}`;
    else if (stats.isDirectory()) Object.assign(found, { [path]: "folder" }, snapshot(dir, path));
    else found[path] = `${stats.mode.toString(8)} ${readFileSync(join(dir, path), "latin1")}`;
  }
  return found;
}

const utf16 = (text: string) => Buffer.from(text, "utf16le");

/** The ways in which editors save a text. */
export const SAVED_AS: Record<string, (text: string) => Buffer> = {
  "UTF-8": (text) => Buffer.from(text),
  "a BOM and CRLF": (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "UTF-16LE": (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "UTF-16BE": (text) => utf16(`\ufeff${text}`).swap16(),
  "UTF-16 without a BOM": utf16,
  "Latin-1": (text) => Buffer.from(text, "latin1"),
};
