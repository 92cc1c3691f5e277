import { accessSync, constants, existsSync, readdirSync, statSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";

/** The absolute path that a shell in `cwd` would run for this name. */
export function findProgram(name: string, env: NodeJS.ProcessEnv, cwd: string): string | undefined {
  const folders = name.includes("/") ? [""] : (env.PATH ?? "").split(delimiter).filter(Boolean);
  return folders.map((folder) => resolve(cwd, folder, name)).find((path) => isFile(path, constants.X_OK));
}

export function isFile(path: string, access = constants.R_OK): boolean {
  try {
    // Most paths that are asked about are missing, and an exception for each is slow.
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
    accessSync(path, access);
    return true;
  } catch {
    return false;
  }
}

/** Empty for a folder that is missing or cannot be read. */
export function namesIn(folder: string): string[] {
  try {
    return existsSync(folder) ? readdirSync(folder) : [];
  } catch {
    return [];
  }
}

/** Whether `path` is `folder` or lies below it, going by their text. */
export function isWithin(folder: string, path: string): boolean {
  return path === folder || path.startsWith(join(folder, "/"));
}
