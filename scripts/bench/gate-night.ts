// One night of the simulated world through the real command line, beside the simulation's own nights.
//   npx tsx scripts/bench/gate-night.ts [SEED]
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { generateRepository } from "../../src/commands/demo/generate.js";
import { createGate } from "../../src/stages/trial/gate/gates.js";
import { seededRandom } from "../../src/support/random.js";
import { mean } from "../../src/support/stats.js";
import { startNights } from "./gate/measure.js";
import { type Attempt, type Page, pick, World } from "./gate/world.js";
import { Bench, report } from "./night/harness.js";

/** With five attempts and a proposal each, as many as 400 attempts buy in the simulation. */
const TASKS = 72;
const [seed = "command line"] = process.argv.slice(2);
const world = new World(seed);
const random = seededRandom(seed, "agents");
const pages: Page[] = [];
const attempts = new Map<number, Attempt[]>();

const numbersIn = (source: string): number[] =>
  [...source.matchAll(/page-(\d+)\.md/g)].map((match) => Number(match[1]));
const pagesAmong = (numbers: readonly number[]): Page[] => numbers.flatMap((number) => pages[number] ?? []);
const pagesIn = (folder: string): Page[] =>
  pagesAmong(existsSync(join(folder, "docs")) ? numbersIn(readdirSync(join(folder, "docs")).join()) : []);

/** A page has words of its own, and a repeat of it differs by one. */
function asEdit(number: number): object {
  const letters = seededRandom(seed, "words", number);
  const word = (source: () => number): string =>
    Array.from({ length: 6 }, () => pick([..."bcdfghklmnprt"], source)).join("");
  const words = Array.from({ length: 12 }, () => word(letters)).join(" ");
  return {
    path: `docs/page-${number}.md`,
    summary: words,
    content: `${words} ${word(random)}\n`,
    appliesTo: pages[number]?.appliesTo,
  };
}

function propose(taskId: number, prompt: string, folder: string): object[] {
  if (prompt.includes("## Your last reply")) return [];
  const page = world.propose(world.task(taskId), attempts.get(taskId) ?? [], pagesIn(folder), random);
  const onTrial = numbersIn(/## Edits on trial[^#]*/.exec(prompt)?.[0] ?? "");
  const same = onTrial.filter(
    (number) => pages[number]?.area === page.area && pages[number]?.teaches === page.teaches,
  );
  const repeats = same.length > 0 && (page.teaches !== null || random() < world.settings.uselessRepeatChance);
  return [
    ...(repeats ? [pick(same, random)] : []),
    ...(repeats && page.teaches ? [] : [pages.push(page) - 1]),
  ].map(asEdit);
}

function play(role: string, prompt: string, folder: string): unknown {
  const taskId = Number(/Do job (\d+)/.exec(prompt)?.[1]);
  const scoreFile = join(folder, "score.txt");
  if (role === "task") return { prompt: `Do job ${taskId}` };
  if (role === "write") return { edits: propose(taskId, prompt, folder) };
  if (role === "review") {
    const score = Number(readFileSync(scoreFile, "utf8"));
    return {
      analysis: "Simulated.",
      completionScore: score,
      codeQualityScore: score,
      e2eScore: score,
      overallScore: score,
    };
  }
  if (role === "agent") {
    const attempt = world.attempt(world.task(taskId), pagesIn(folder), random);
    attempts.set(taskId, [...(attempts.get(taskId) ?? []), attempt]);
    writeFileSync(scoreFile, String(attempt.score));
  }
  return "ready";
}

const server = createServer(async (request, response) => {
  response.end(
    JSON.stringify(
      play(request.url?.slice(1) ?? "", await text(request), String(request.headers["x-folder"])),
    ),
  );
}).listen(0, "127.0.0.1");
await once(server, "listening");
const bench = new Bench();
try {
  const repo = join(bench.dir, "repo");
  const commits = Array.from({ length: TASKS }, (_, id) => ({
    message: `Do job ${id}`,
    files: Object.fromEntries(world.task(id).files.map((file) => [file, "export {};\n"])),
  }));
  await generateRepository(repo, [{ message: "Start", files: { "index.js": "" } }, ...commits]);
  const { json } = await bench.start(repo, "relay.sh", [], {
    RELAY_PORT: String((server.address() as AddressInfo).port),
  }).ended;

  const kept = bench.read((store) =>
    pagesAmong(store.edits.where("state = 'kept'").flatMap(({ path }) => numbersIn(path))),
  );
  const simulated = startNights({ gate: createGate("forward") }, { name: "report", nights: 200 }).map(
    (night) => night.runTo(400),
  );
  const figures: Record<string, (its: World, kept: readonly Page[]) => number> = {
    gain: (its, kept) => its.gain(kept),
    "pages kept": (_its, kept) => kept.length,
    "useful pages kept": (_its, kept) => kept.filter(({ kind }) => kind === "useful").length,
    "harmful pages kept": (_its, kept) => kept.filter(({ kind }) => kind === "harmful").length,
  };
  console.log(`Simulated agents: ${JSON.stringify({ ...json?.attempts, ...json?.edits })}`);
  report(
    Object.entries(figures).map(([name, figure]) => {
      const all = simulated.map((night) => figure(night.world, night.keptPages())).sort((a, b) => a - b);
      const [ours, low = 0, high = 0] = [figure(world, kept), all[5], all[194]];
      const range = `${mean(all).toFixed(2)} on average, and ${low.toFixed(2)} to ${high.toFixed(2)} on 95% of nights`;
      return [ours >= low && ours <= high, `${name}: ${ours.toFixed(2)}; the simulation gives ${range}`];
    }),
  );
} finally {
  server.close();
  bench.remove();
}
