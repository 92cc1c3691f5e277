import type { PresetName } from "../../agents/presets/all.js";
import { DOC_LOADING } from "../../agents/presets/all.js";
import { oneLine } from "../../support/text.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { IMPORTERS } from "../editing/entry-files.js";
import { realPath } from "../files/pages.js";
import type { LeftOut } from "./doc-collector.js";
import type { Layout } from "./layout.js";
import { docsLoadedBy } from "./loaded.js";
import { siteOf } from "./sites.js";

/** Something about the docs that the user should know before a night, and what to do about it. */
export interface DocNotice {
  readonly message: string;
  readonly fix: string;
}

const MOST_NAMED = 5;

export function leftOutNotices(leftOut: readonly LeftOut[]): DocNotice[] {
  return [...new Set(leftOut.map(({ why }) => why))].map((why) => {
    const paths = [...new Set(leftOut.filter((one) => one.why === why).map(({ path }) => path))];
    const more = paths.length > MOST_NAMED ? ` and ${paths.length - MOST_NAMED} more` : "";
    return {
      message: oneLine(`Attempts do not get ${paths.slice(0, MOST_NAMED).join(", ")}${more}: ${why}.`, 1000),
      fix: "Put the text that should count into a file of the repository that an entry file names.",
    };
  });
}

export function siteNotices({ sites, pagesFolder }: Layout): DocNotice[] {
  const site = siteOf(sites, "docs/");
  if (site === undefined) return [];
  const message = `${site.folder}/ ${site.why}, so new pages go to ${pagesFolder}/.`;
  return [{ message, fix: "To write there all the same, name it under scope in the settings." }];
}

/** A file that keeps AGENTS.md from an agent that follows no imports, so that no line of ours can mend it. */
export function hidingNotices(reader: PresetName, docs: DocSet): DocNotice[] {
  if (IMPORTERS.some((importer) => importer.reader === reader)) return [];
  const groups = DOC_LOADING[reader].entryFiles;
  const ahead = groups
    .slice(
      0,
      Math.max(
        0,
        groups.findIndex((group) => group.includes("AGENTS.md")),
      ),
    )
    .flat();
  const loaded = docsLoadedBy(reader, docs);
  const dropped = loaded
    .filter(({ path, when }) => when === "start" && DOC_LOADING[reader].droppedFiles.includes(path))
    .map(({ path }) => ({
      message: `The newest ${reader} does not load ${path}, so with it no edit to that file reaches an attempt.`,
      fix: `Rename it to AGENTS.md, and make ${path} a symlink to that.`,
    }));
  const hiding = loaded
    .filter(({ path }) => ahead.includes(path) && realPath(docs, path) !== realPath(docs, "AGENTS.md"))
    .map(({ path }) => ({
      message: `${path} hides AGENTS.md from ${reader}, so no edit's index line will reach it.`,
      fix: `Move its text into AGENTS.md, and remove ${path}.`,
    }));
  return [...dropped, ...hiding];
}
