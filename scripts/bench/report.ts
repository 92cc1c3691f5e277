// Writes and opens the reports of a generated night of 5,000 attempts. Run `npm run build` first.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { readNight } from "../../src/stages/report/read/night.js";
import type { Store } from "../../src/store/store.js";
import { packagePath } from "../../src/support/package.js";
import { seededRandom } from "../../src/support/random.js";
import { launchChromium } from "../../test/stages/report/chromium.js";
import {
  addCall,
  addEdit,
  addRound,
  addRun,
  at,
  estimate,
  goodNight,
  storeIn,
} from "../../test/stages/report/stores.js";
import { median } from "./median.js";

const TASKS = 1000;
const ATTEMPTS = 5;
const SAMPLES = 5;
const random = seededRandom("report");

// Real code and prose, so that the texts compress as real ones do.
const filesIn = (folder: string, ending: string): string =>
  readdirSync(packagePath(folder), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(ending))
    .map((name) => readFileSync(packagePath(folder, name), "utf8"))
    .join("\n");
const [CODE, PROSE] = [filesIn("src", ".ts"), filesIn("docs", ".md") + filesIn("prompts", ".md")];

/** Between a half and one and a half times `mean` characters. */
function excerpt(source: string, mean: number): string {
  const length = Math.round(mean * (0.5 + random()));
  const start = Math.floor(random() * (source.length - length));
  return source.slice(start, start + length);
}

const diff = (): string => excerpt(CODE, 6000).replace(/^/gm, "+");

function fillLargeNight(store: Store): void {
  const run = addRun(store, { startedAt: at(1, 22), endedAt: at(2, 6) });
  const open: number[] = [];
  for (let task = 0; task < TASKS; task++) {
    const varied = open.slice(-4);
    const attempts = Array.from({ length: ATTEMPTS }, () => ({
      score: 3 + 6 * random(),
      edits: varied.filter(() => random() < 0.5),
      diff: diff(),
      trace: excerpt(CODE, 20_000),
      analysis: excerpt(PROSE, 1500),
      weaknesses: [1, 2, 3].map(() => excerpt(PROSE, 120)),
    }));
    const round = addRound(store, run, attempts, {
      varied,
      reviewers: ["claude", "codex"],
      task: { realDiff: diff() },
    });
    for (const role of ["agent", "review", "review"])
      for (const _ of attempts) addCall(store, run, { role, costUsd: 0.1 });
    if (task % 4 > 0) continue;
    const state = task % 80 === 0 ? "kept" : task >= TASKS - 16 ? "open" : "rejected";
    const page = {
      path: `docs/page-${task}.md`,
      content: excerpt(PROSE, 2500),
      keptAfterRound: round.id + 16,
    };
    open.push(
      addEdit(store, run, round, {
        ...page,
        state,
        estimate: estimate(state === "kept" ? 1 : random() - 0.5),
      }).id,
    );
  }
}

/** In a process of its own, so that the peak is the writer's alone. */
function write(home: string): {
  html: string;
  markdown: string;
  seconds: number;
  cpuSeconds: number;
  peakMb: number;
} {
  const from = (file: string): string => JSON.stringify(pathToFileURL(packagePath("dist", file)).href);
  const program = `
    const [{ writeReports }, { openStore }, { homeAt }] = await Promise.all([
      import(${from("stages/report/write.js")}), import(${from("store/store.js")}), import(${from("store/home.js")})]);
    const paths = await writeReports(openStore(homeAt(process.argv[1])));
    const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
    console.log(JSON.stringify({
      ...paths, seconds: process.uptime(), cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, peakMb: maxRSS / 1024 }));`;
  // Through a shell that stays, because Linux starts a child's peak at the size of its parent.
  const command = ['"$@"; exit', "sh", process.execPath, "--input-type=module", "-e", program, home];
  return JSON.parse(execFileSync("sh", ["-c", ...command], { encoding: "utf8" }));
}

/** Milliseconds. `cpu` is the page's process, which a busy machine changes least. */
type Visit = Record<"painted" | "loaded" | "cpu" | "view", number>;

async function visit(file: string): Promise<Visit> {
  const page = await browser.newPage();
  const session = await page.context().newCDPSession(page);
  await session.send("Performance.enable");
  await page.goto(pathToFileURL(file).href);
  const painted: number = await page.evaluate(`new Promise((done) =>
    new PerformanceObserver((list) => done(list.getEntries()[0].startTime)).observe({ type: "paint", buffered: true }))`);
  const loaded: number = await page.evaluate(`performance.getEntriesByType("navigation")[0].loadEventStart`);
  const { metrics } = await session.send("Performance.getMetrics");
  const view: number = await page.evaluate(`new Promise((done) => {
    const start = performance.now();
    const shown = () => requestAnimationFrame(() => done(performance.now() - start));
    new MutationObserver(shown).observe(document.getElementById("view"), { childList: true });
    location.hash = "round-2/edit-1";
  })`);
  await page.close();
  return {
    painted,
    loaded,
    view,
    cpu: 1000 * Number(metrics.find(({ name }) => name === "ProcessTime")?.value),
  };
}

function timeToRead(store: Store): string {
  const times = Array.from({ length: 10 * SAMPLES }, () => {
    const start = performance.now();
    readNight(store);
    return performance.now() - start;
  });
  return `${median(times).toFixed(1)} ms`;
}

const dir = mkdtempSync(join(tmpdir(), "ns-bench-"));
const browser = await launchChromium();
try {
  const [large, small] = [storeIn(join(dir, "large")), storeIn(join(dir, "small"))];
  large.db.transaction(() => fillLargeNight(large));
  goodNight(small);
  console.log(
    `${cpus().length} cores, ${cpus()[0]?.model}, load ${loadavg()[0]?.toFixed(1)}, Node ${process.version}`,
  );

  for (const [name, store] of [
    ["28 attempts", small],
    [`${TASKS * ATTEMPTS} attempts`, large],
  ] as const) {
    const { html, markdown, seconds, cpuSeconds, peakMb } = write(store.home.dir);
    const visits: Visit[] = [];
    while (visits.length < SAMPLES) visits.push(await visit(html));
    const ms = (key: keyof Visit): string => `${median(visits.map((one) => one[key])).toFixed(0)} ms`;
    console.log(`${name}: store ${(statSync(store.home.database).size / 1e6).toFixed(0)} MB
  written in ${seconds.toFixed(1)} s (${cpuSeconds.toFixed(1)} s of CPU), peak ${peakMb.toFixed(0)} MB
  Markdown ${readFileSync(markdown, "utf8").split("\n").length} lines, HTML ${(statSync(html).size / 1e6).toFixed(2)} MB
  painted in ${ms("painted")}, loaded in ${ms("loaded")} (${ms("cpu")} of CPU); a task opens in ${ms("view")}
  ${/<footer>([^<]*)/.exec(readFileSync(html, "utf8"))?.[1] ?? "Nothing was capped."}`);
  }

  goodNight(large);
  console.log(
    `Reading the small night: ${timeToRead(small)} alone, ${timeToRead(large)} after the large one`,
  );
} finally {
  await browser.close();
  rmSync(dir, { recursive: true, force: true });
}
