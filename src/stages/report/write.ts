import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import type { RunRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { UsageError } from "../../support/errors.js";
import { replaceFile } from "../../support/replace-file.js";
import { htmlReport } from "./html/page.js";
import { markdownReport } from "./markdown/report.js";
import { type Night, readNight } from "./read/night.js";
import { reportName, runsOfReport } from "./read/runs.js";

export interface ReportPaths {
  readonly markdown: string;
  readonly html: string;
}

/** The latest run, of `command` if given. */
export function requireNight(store: Store, command?: RunRow["command"]): Night {
  const night = readNight(store, runsOfReport(store, command));
  if (night) return night;
  throw new UsageError(
    `There is no ${command ?? "run"} to report on in ${store.home.dir}. Start one with 'nightschool ${command ?? "run"}', or name another place with --repo or --home.`,
  );
}

export async function writeReports(store: Store, night: Night = requireNight(store)): Promise<ReportPaths> {
  const stem = join(store.home.reports, reportName(store, night.last));
  const paths = { markdown: `${stem}.md`, html: `${stem}.html` };
  await mkdir(store.home.reports, { recursive: true, mode: 0o700 });
  await replaceFile(paths.markdown, [markdownReport(night)]);
  await replaceFile(paths.html, htmlReport(store, night));
  return paths;
}
