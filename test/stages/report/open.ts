import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { onTestFinished } from "vitest";
import { writeReports } from "../../../src/stages/report/write.js";
import { makeRepo, tempDir } from "../../helpers/repo.js";
import { storeIn } from "./stores.js";

/** An empty store that is closed when the running test ends. */
export function newStore(dir = tempDir()) {
  const store = storeIn(dir);
  onTestFinished(() => store.close());
  return store;
}

/** A repository with an empty store where commands look for it. */
export function newProject() {
  const repo = makeRepo();
  return { repo, store: newStore(join(repo, ".nightschool")) };
}

export async function reportsOf(store) {
  const paths = await writeReports(store);
  return { paths, markdown: readFileSync(paths.markdown, "utf8"), html: readFileSync(paths.html, "utf8") };
}

/** The views packed into a page, by name. */
export function viewsOf(html) {
  const packed = [...html.matchAll(/id="packed-([\w-]+)">([^<]*)/g)];
  return Object.fromEntries(
    packed.map(([, name, data]) => [name, String(gunzipSync(Buffer.from(data, "base64")))]),
  );
}
