import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];

export function launchChromium() {
  const candidates = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((dir) => NAMES.map((name) => join(dir, name)));
  const executablePath = candidates.find((path) => existsSync(path));
  if (!executablePath) throw new Error(`None of ${NAMES.join(", ")} is on PATH. Install one.`);
  return chromium.launch({ executablePath });
}
