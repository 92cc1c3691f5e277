import { posix } from "node:path";
import { parentsOf } from "../../support/bytes.js";
import type { DocFile, DocSet } from "../../workspace/doc-set.js";
import { isSettingsFile, kindOfDoc } from "./doc-kinds.js";
import { decode, withLf } from "./encoding.js";
import { ENTRY_FILES, isProse, linkedPath, sameName } from "./paths.js";

export interface Page {
  readonly path: string;
  readonly text: string;
}

const MAX_LINKS = 16;

/** The set's own spelling of a path. A path that it does not hold stays as it is. */
export function spelledIn(docs: DocSet, path: string): string {
  if (Object.hasOwn(docs, path) && docs[path]?.kind !== "absent") return path;
  const matches = Object.keys(docs).filter((known) => sameName(known, path));
  return matches.find((known) => docs[known]?.kind !== "absent") ?? matches[0] ?? path;
}

/** The path whose bytes a reader of `path` gets. */
export function realPath(docs: DocSet, path: string): string {
  let current = spelledIn(docs, path);
  for (let hop = 0; hop < MAX_LINKS; hop++) {
    const link = [...parentsOf(current), current].find((part) => docs[part]?.kind === "link") ?? current;
    const file = docs[link];
    if (file?.kind !== "link") break;
    current = spelledIn(docs, posix.join(linkedPath(link, file.target), current.slice(link.length)));
  }
  return current;
}

/** Every path by which the set's page can be read, through symlinks to it or to a folder above it. */
export function namesOf(docs: DocSet, path: string): string[] {
  const real = realPath(docs, path);
  const aliases = Object.keys(docs).flatMap((link) => {
    const target = docs[link]?.kind === "link" ? realPath(docs, link).replace(/\/$/, "") : null;
    return target !== null && `${real}/`.startsWith(`${target}/`) ? [link + real.slice(target.length)] : [];
  });
  return [real, ...aliases];
}

/** Every path at which the set has a file. */
export function fileNames(docs: DocSet): string[] {
  return Object.keys(docs).flatMap((path) => (docs[path]?.kind === "file" ? namesOf(docs, path) : []));
}

/** True for an entry file at any depth, which several lessons may share. */
export function holdsLessons(docs: DocSet, path: string): boolean {
  return servesAsEntry(docs, path) || kindOfDoc(path) === "entry" || kindOfDoc(path) === "nested";
}

/** True for an entry file, and for a page that an entry file is a symlink to. */
export function servesAsEntry(docs: DocSet, path: string): boolean {
  const real = realPath(docs, path);
  return ENTRY_FILES.some((name) => realPath(docs, name) === real);
}

export function pageBytes(docs: DocSet, path: string): Buffer | null {
  const file = docs[realPath(docs, path)];
  return file?.kind === "file" ? Buffer.from(file.base64, "base64") : null;
}

/** Decoded, with LF line ends. Follows symlinks. Null if there is no such page. */
export function pageText(docs: DocSet, path: string): string | null {
  const bytes = pageBytes(docs, path);
  return bytes === null ? null : withLf(decode(bytes).text);
}

/** Each page once, under its own path and not a symlink's. Entry files come first, and skills last. Scripts and settings are no pages. */
export function listPages(docs: DocSet): Page[] {
  const files = Object.keys(docs).filter((path) => docs[path]?.kind === "file");
  const entries = ENTRY_FILES.map((name) => realPath(docs, name)).filter((path) => files.includes(path));
  const pages = files.filter((path) => isProse(path) || kindOfDoc(path) === "entry").sort();
  const rank = (path: string): number => ["skill", "command", "skill-part"].indexOf(kindOfDoc(path) ?? "");
  return [...new Set([...entries, ...pages.sort((a, b) => rank(a) - rank(b))])].map((path) => ({
    path,
    text: pageText(docs, path) ?? "",
  }));
}

/** A set in which every path of the given sets must not exist. Agents' settings stay, since they hold more than docs. */
export function withoutDocs(...sets: readonly DocSet[]): DocSet {
  const files = sets.flatMap((set) => Object.entries(set));
  return Object.fromEntries(
    files.map(([path, file]) => [path, isSettingsFile(path) ? file : { kind: "absent" }]),
  );
}

export function docFile(bytes: Buffer): DocFile & { kind: "file" } {
  return { kind: "file", base64: bytes.toString("base64") };
}
