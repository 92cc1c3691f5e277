import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import type { Store } from "../../store/store.js";
import { UsageError } from "../../support/errors.js";
import { replaceFile } from "../../support/replace-file.js";
import { htmlReport } from "./html/page.js";
import { markdownReport } from "./markdown/report.js";
import { type Night, readNight } from "./read/night.js";

export interface ReportPaths {
  readonly markdown: string;
  readonly html: string;
}

export function requireNight(store: Store): Night {
  const night = readNight(store);
  if (night) return night;
  throw new UsageError(
    `There is no night to report on in ${store.home.dir}. Start one with 'nightschool run', or name another place with --repo or --home.`,
  );
}

/** Writes the latest night's reports, and returns their paths. */
export async function writeReports(store: Store, night: Night = requireNight(store)): Promise<ReportPaths> {
  const stem = join(store.home.reports, night.date);
  const paths = { markdown: `${stem}.md`, html: `${stem}.html` };
  await mkdir(store.home.reports, { recursive: true, mode: 0o700 });
  await replaceFile(paths.markdown, [markdownReport(night)]);
  await replaceFile(paths.html, htmlReport(store, night));
  return paths;
}
