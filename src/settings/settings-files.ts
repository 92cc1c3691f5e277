// Which settings files apply, and what can be had from one that is broken.
import { realpathSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { parse } from "smol-toml";
import { findFile, readTextFile } from "../support/text-file.js";

export const SETTINGS_FILE = "nightschool.toml";
export const FILE_OPTIONS = { maxBytes: 256 * 1024, what: "settings file" };

/** `dir` from the repository's root. Empty for the root itself. */
export function folderIn(root: string, dir: string): string {
  const folder = relative(root, realpathSync.native(dir));
  return folder.split("/")[0] === ".." ? "" : folder;
}

/** The nearest settings file at or above `folder`, short of the root's. */
export function packageFile(root: string, folder: string): { file: string; folder: string } | null {
  if (folder === "" || folder === ".") return null;
  const file = findFile(join(root, folder), SETTINGS_FILE);
  return file ? { file, folder } : packageFile(root, dirname(folder));
}

/** The file's `home`, if that one line can be read. */
export function salvageHome(file: string): string | undefined {
  try {
    const [line = ""] = /^[ \t]*["']?home["']?[ \t]*=[^\r\n]*/im.exec(readTextFile(file, FILE_OPTIONS)) ?? [];
    const [home] = Object.values(parse(line));
    return typeof home === "string" ? resolve(dirname(file), home) : undefined;
  } catch {
    return undefined;
  }
}
