import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { serveReport } from "../../src/stages/report/live/server.js";
import { writeReports } from "../../src/stages/report/write.js";
import { lockHome } from "../../src/store/lock.js";
import { saveTrace } from "../../src/store/traces.js";
import { nightschool } from "../helpers/cli.js";
import { launchChromium } from "../stages/report/chromium.js";
import { newProject, newStore } from "../stages/report/open.js";
import {
  addAttempt,
  addCall,
  addEdit,
  addRound,
  addRun,
  emptyNight,
  failedNight,
  goodNight,
  MARKUP,
  nightOfText,
} from "../stages/report/stores.js";

let browser: Awaited<ReturnType<typeof launchChromium>>;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser.close());

async function visit(url, options = {}) {
  const page = await browser.newPage(options);
  page.setDefaultTimeout(90_000);
  onTestFinished(() => page.close());
  const [requests, errors] = [[], []];
  page.on("request", (request) => requests.push(request.url()));
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  await page.goto(url);
  return { page, requests, errors };
}

async function open(fill, options = {}) {
  const store = newStore();
  fill(store);
  return visit(pathToFileURL((await writeReports(store)).html).href, options);
}

async function show(page, address, heading) {
  await page.evaluate((hash) => location.assign(hash), address);
  await page.locator("h1:visible", { hasText: heading }).waitFor();
}

async function tabTo(page, words) {
  for (let presses = 0; presses < 40; presses++) {
    await page.keyboard.press("Tab");
    if (await page.locator("a:focus, summary:focus", { hasText: words }).count()) return;
  }
  throw new Error(`Tab never reached "${words}"`);
}

const overflow = (page) => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);

/** Words in tables that start on one line and end on another. */
const brokenWords = (page) =>
  page.evaluate(() =>
    [...document.querySelectorAll("th, td")].flatMap(({ firstChild: text }) =>
      [...(text?.data ?? "").matchAll(/\S+/g)].flatMap(({ 0: word, index }) => {
        const range = new Range();
        range.setStart(text, index);
        range.setEnd(text, index + word.length);
        return range.getClientRects().length > 1 ? [word] : [];
      }),
    ),
  );

test("the keyboard alone leads from an edit to attempts with and without it, and back", async () => {
  const { page, requests, errors } = await open(goodNight);
  expect(await page.locator("figure").count()).toBe(2);
  await tabTo(page, "docs/routes.md");
  await page.keyboard.press("Enter");
  await page.locator("h1:focus", { hasText: "Edit 1" }).waitFor();
  expect(await page.innerText("#view")).toMatch(
    /\+Register each route[\s\S]*Attempt 1 scored 3.0[\s\S]*not registered/,
  );

  await tabTo(page, "Change number 7");
  await page.keyboard.press("Enter");
  await page.locator("h1:focus", { hasText: "Task 7" }).waitFor();
  expect(await page.locator(".columns > section").allInnerTexts()).toEqual([
    expect.stringMatching(/^With edit 1[\s\S]*written with the page[\s\S]*8.4 from claude/),
    expect.stringMatching(/^Without edit 1[\s\S]*written without it[\s\S]*never registered/),
    expect.stringMatching(/^The real change[\s\S]*real change/),
  ]);
  await tabTo(page, "Trace");
  await page.keyboard.press("Enter");
  expect(await page.innerText("#view")).toContain("> Read: src/orders.ts");

  await page.keyboard.press("Escape");
  await page.locator("#overview a:focus", { hasText: "docs/routes.md" }).waitFor();
  expect(requests.filter((url) => !/^(file|data):/.test(url))).toEqual([]);
  expect(errors).toEqual([]);
});

test("an effect is drawn where its figures say", async () => {
  const { page } = await open(goodNight);
  const middle = async (locator) => {
    const { x, width } = await locator.boundingBox();
    return x + width / 2;
  };
  const zero = await middle(page.locator(".row.kept .zero"));
  const unit = (await middle(page.locator(".axis text", { hasText: "+1" }))) - zero;
  expect(((await middle(page.locator(".row.kept circle"))) - zero) / unit).toBeCloseTo(1.2, 1);
  expect((await page.locator(".row.kept .span").boundingBox()).width / unit).toBeCloseTo(1, 1);
});

test.each([
  ["good", goodNight, "Kept 1 edit"],
  ["empty", emptyNight, "No attempt was made"],
  ["failed", failedNight, "claude is logged out"],
])("the %s night fits a phone, in light and dark", async (_name, fill, words) => {
  const { page, errors } = await open(fill, { viewport: { width: 360, height: 740 } });
  expect(await page.innerText("main")).toContain(words);
  expect(await overflow(page)).toBe(0);
  expect(await brokenWords(page)).toEqual([]);
  const brightness = async (colorScheme) => {
    await page.emulateMedia({ colorScheme });
    return page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0]));
  };
  expect(await brightness("light")).toBeGreaterThan(200);
  expect(await brightness("dark")).toBeLessThan(50);
  expect(errors).toEqual([]);
});

test("markup and long words in stored text stay text, within the screen", async () => {
  const { page, errors } = await open((store) => nightOfText(store, `${MARKUP} ${"w".repeat(300)}`), {
    viewport: { width: 360, height: 740 },
  });
  for (const [address, heading] of [
    ["#top", "nightschool"],
    ["#edit-1", "Edit 1"],
    ["#round-1/edit-1", "Task 1"],
  ]) {
    await show(page, address, heading);
    expect(await page.innerText("main")).toContain("<script>window.ran = 1</script>");
    expect(await page.locator("main img, main script").count()).toBe(0);
    expect(await overflow(page)).toBe(0);
  }
  expect(errors).toEqual([]);
});

test("the page's policy stops any script but its own, and a view that it lacks is explained", async () => {
  const { page } = await open(goodNight);
  const ran = await page.evaluate(() => {
    document.body.append(Object.assign(document.createElement("script"), { textContent: "window.ran = 1" }));
    return window.ran;
  });
  expect(ran).toBeUndefined();
  await show(page, "#round-999", "Not here");
  expect(await page.innerText("#view")).toContain("left out");
});

async function runningNight(options) {
  const store = newStore();
  onTestFinished(lockHome(store.home));
  const run = goodNight(store, { status: "running", endedAt: null, reason: null });
  const server = await serveReport(store.home, 0);
  onTestFinished(server.close);
  return { store, run, server, ...(await visit(server.url, options)) };
}

const heightOf = async (locator) => (await locator.boundingBox()).y;
const selected = (page) => page.evaluate(() => String(getSelection()));

test.each([
  ["desk", { width: 1100, height: 700 }],
  ["phone", { width: 360, height: 640 }],
])(
  "at a %s, the reader keeps their row, focus and selection through a running night",
  async (_name, viewport) => {
    const { store, run, server, page, errors } = await runningNight({ viewport });
    const row = page.getByRole("table").getByRole("link", { name: "Change number 4" });
    await row.evaluate((link) => link.scrollIntoView({ block: "center" }));
    const height = await heightOf(row);

    // All of this lands above the row, and takes the table past 20 tasks.
    const rounds = Array.from({ length: 20 }, () =>
      addRound(store, run, [{ score: 4, weaknesses: ["Docs were left stale"] }]),
    );
    addEdit(store, run, rounds[0], { path: "docs/new.md", state: "open" });
    addCall(store, run, { role: "write", ending: null, taskId: rounds[0].taskId });
    await page.getByRole("link", { name: "Change number 28" }).last().waitFor();
    expect(Math.abs((await heightOf(row)) - height)).toBeLessThan(2);

    await row.focus();
    await row.evaluate((link) => getSelection().selectAllChildren(link));
    store.edits.update(2, { state: "kept" });
    store.attempts.update(16, { state: "scored", score: 1, cause: null });
    await page.getByText("Kept 2 edits").waitFor();
    expect(Math.abs((await heightOf(row)) - height)).toBeLessThan(2);
    expect([await page.innerText(":focus"), await selected(page)]).toEqual(
      Array(2).fill("4. Change number 4"),
    );
    expect(errors).toEqual([]);

    server.close();
    await page.locator("#live", { hasText: "No answer" }).waitFor();
  },
);

test("an edit that is being read stays put, with its selection, when it moves to another heading", async () => {
  const { store, page } = await runningNight();
  const added = page.locator("#card-2 .add");
  await added.evaluate((lines) => {
    lines.scrollIntoView({ block: "center" });
    getSelection().selectAllChildren(lines);
  });
  const [height, text] = [await heightOf(added), await selected(page)];
  store.edits.update(2, { state: "kept" });
  await page.getByText("Kept 2 edits").waitFor();
  expect(Math.abs((await heightOf(added)) - height)).toBeLessThan(2);
  expect(await selected(page)).toBe(text);
  expect(text).toContain("+Register each route");
});

test("an open task takes in new attempts, and its long output opens and stays open", async () => {
  const { store, run, page, errors } = await runningNight();
  const round = addRound(store, run, [{ score: 5, weaknesses: ["It never calls `flush`"] }]);
  const output = Array.from({ length: 500 }, (_, line) => `output line ${line}.`).join("\n");
  const trace = await saveTrace(store, [{ kind: "tool", name: "Bash", input: "npm test", output }]);
  store.attempts.update(round.attempts[0].id, { trace });
  await show(page, `#round-${round.id}`, `Task ${round.taskId}`);
  expect(await page.innerText("#view li code")).toBe("flush");
  await page.getByText("Trace", { exact: true }).click();
  await page.getByText("500 lines").click();
  const long = page.locator("pre", { hasText: "output line 250." });
  await long.evaluate((pre) => pre.scrollTo(0, 900));
  const height = await heightOf(long);

  addAttempt(store, run, round, { score: 9 });
  await page.locator("#view summary", { hasText: "scored 9.0" }).waitFor();
  expect([await heightOf(long), await long.evaluate((pre) => pre.scrollTop)]).toEqual([height, 900]);
  expect(errors).toEqual([]);
});

test("the diff on the page, written or served, is that of apply --dry-run", async () => {
  const { repo, store } = newProject();
  writeFileSync(join(repo, "CLAUDE.md"), "# Notes\n\nBe brief.\n");
  const run = addRun(store, { setup: { repo, entryFiles: ["AGENTS.md", "CLAUDE.md"] } });
  addEdit(store, run, addRound(store, run, [5]));
  const cli = (...args) => nightschool([...args, "--json"], {}, repo);
  const { diff } = JSON.parse((await cli("apply", "--dry-run")).stdout);
  expect(diff).toMatch(/b\/CLAUDE.md.*\+@AGENTS.md/s);

  const server = cli("serve", "--port", "0");
  onTestFinished(() => server.kill("SIGINT"));
  const { url } = JSON.parse((await once(server.stdout, "data"))[0]);
  const { html } = JSON.parse((await cli("report")).stdout);
  for (const address of [pathToFileURL(html).href, url]) {
    const { page } = await visit(address);
    expect(await page.textContent("#overview .diff")).toBe(diff);
    await show(page, "#edit-1", "Edit 1");
    expect(await page.textContent("#view .diff")).toBe(diff);
  }
});
