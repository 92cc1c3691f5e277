import { realpathSync } from "node:fs";

/** What a sandbox must show for this file to run: itself, its link's target, and the packages around that. */
export function neededToRun(file: string): string[] {
  const target = realpathSync(file);
  const packages = /^.*?\/node_modules(?=\/)/.exec(target)?.[0];
  const paths = [file, target].filter((path) => !packages || !path.startsWith(`${packages}/`));
  return [...new Set(packages ? [packages, ...paths] : paths)];
}
