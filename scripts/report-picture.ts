// Runs the demo and saves the top of its report as docs/images/report.png. Run `npm run build` first.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { packagePath } from "../src/support/package.js";
import { launchChromium } from "../test/stages/report/chromium.js";

const WIDTH = 1000;
const MARGIN = 20;

const home = mkdtempSync(join(tmpdir(), "ns-picture-"));
const browser = await launchChromium();
try {
  const demo = [packagePath("dist/cli/main.js"), "demo", "--home", home, "--json"];
  const { html } = JSON.parse(execFileSync(process.execPath, demo, { encoding: "utf8" }));
  const page = await browser.newPage({ viewport: { width: WIDTH, height: 800 }, colorScheme: "light" });
  await page.goto(pathToFileURL(html).href);
  // The command's flags name this machine's folders.
  await page
    .locator(".command code")
    .first()
    .evaluate((code) => code.replaceChildren("nightschool apply"));
  const card = await page.locator(".card").first().boundingBox();
  if (!card) throw new Error("The demo's report shows no edit");
  const clip = { x: 0, y: 0, width: WIDTH, height: Math.ceil(card.y + card.height + MARGIN) };
  await page.screenshot({ path: packagePath("docs/images/report.png"), fullPage: true, clip });
} finally {
  await browser.close();
  rmSync(home, { recursive: true, force: true });
}
