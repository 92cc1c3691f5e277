// Pages two links or more from any that an agent loads. They are written for people, and often speak of other
// programs or of the past.
import type { Finding } from "../../model/finding.js";
import { kindOfDoc } from "../files/doc-kinds.js";
import { outline } from "../files/markdown.js";
import type { Page } from "../files/pages.js";
import { pathsNamedFrom } from "../files/paths.js";

/** Keeps of such pages only links, whole paths and renames. `nameOf` gives the name that a page is loaded by. */
export function withoutDoubtful(
  findings: readonly Finding[],
  pages: readonly Page[],
  nameOf: (path: string) => string,
): Finding[] {
  const isLoaded = (path: string): boolean => path.startsWith(".") || kindOfDoc(nameOf(path)) !== null;
  const isDoubtful = ({ file, kind, name, suggestion, commit }: Finding): boolean =>
    (kind === "symbol" || (kind === "path" && !/\w\/\w/.test(name))) &&
    commit !== undefined &&
    suggestion === undefined &&
    !isLoaded(file);
  if (!findings.some(isDoubtful)) return [...findings];
  const near = new Set(
    pages
      .filter(({ path }) => isLoaded(path))
      .flatMap(({ path, text }) => [...pathsNamedFrom([path, nameOf(path)], outline(text))]),
  );
  return findings.filter((finding) => !isDoubtful(finding) || near.has(finding.file));
}
