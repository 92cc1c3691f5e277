import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { serveReport } from "../../src/stages/report/live/server.js";
import { writeReports } from "../../src/stages/report/write.js";
import { lockHome } from "../../src/store/lock.js";
import { launchChromium } from "../stages/report/chromium.js";
import { newStore } from "../stages/report/open.js";
import {
  addCall,
  addRound,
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

test("the keyboard alone leads from an edit to attempts with and without it, and back", async () => {
  const { page, requests, errors } = await open(goodNight);
  expect(await page.locator("figure").count()).toBe(3);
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
  expect(await page.innerText("header")).toContain(words);
  expect(await overflow(page)).toBe(0);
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
    ["#top", "Kept"],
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
  expect(await page.innerText("#view")).toContain("nightschool serve");
});

test("a served page follows the run, keeps the reader's place, and says when the server has gone", async () => {
  const store = newStore();
  onTestFinished(lockHome(store.home));
  const run = goodNight(store, { status: "running", endedAt: null, reason: null });
  const server = await serveReport(store.home, 0);
  onTestFinished(server.close);
  const { page, errors } = await visit(server.url);
  await page.getByRole("link", { name: "Edit 2: docs/errors.md" }).focus();

  const round = addRound(store, run, [9], { task: { title: "A task from just now" } });
  addCall(store, run, { role: "write", ending: null, taskId: round.taskId });
  await page.locator("#live", { hasText: "writing edits" }).waitFor();
  expect(await page.innerText(":focus")).toBe("Edit 2: docs/errors.md");
  await page.getByRole("table").getByRole("link", { name: "A task from just now" }).click();
  await page.getByText("9.0 from claude").waitFor();
  expect(errors).toEqual([]);

  server.close();
  await page.locator("#live", { hasText: "No answer" }).waitFor();
});
