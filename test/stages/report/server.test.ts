import { existsSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { serveReport } from "../../../src/stages/report/live/server.js";
import { homeAt } from "../../../src/store/home.js";
import { tempDir } from "../../helpers/repo.js";
import { newStore } from "./open.js";
import { addRound, goodNight } from "./stores.js";

async function serve(home) {
  const { url, close } = await serveReport(home, 0);
  onTestFinished(close);
  return url;
}

const statusWithHost = (url, host) =>
  new Promise((resolve, reject) => {
    request(url, { headers: { host } }, (response) => resolve(response.resume().statusCode))
      .on("error", reject)
      .end();
  });

test("it answers on loopback, to its own names alone, and only to reads", async () => {
  const url = await serve(newStore().home);
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  for (const path of ["", "news", "view/edit-1"]) {
    for (const host of ["other.invalid", "localhost.other.invalid", "127.0.0.1.other.invalid:80"]) {
      expect(await statusWithHost(url + path, host)).toBe(403);
    }
  }
  expect(await statusWithHost(url, "localhost:9000")).toBe(200);
  for (const method of ["POST", "PUT", "DELETE"]) expect((await fetch(url, { method })).status).toBe(405);
  for (const path of ["state/nightschool.db", "view/round-99", "view/edit-x"])
    expect((await fetch(url + path)).status).toBe(404);
});

test("it waits for a first run without making a store, then sends the overview only when it changes", async () => {
  const home = homeAt(join(tempDir(), "home"));
  const url = await serve(home);
  expect(await (await fetch(url)).text()).toContain("No night yet");
  expect(existsSync(home.dir)).toBe(false);

  const store = newStore(home.dir);
  const run = goodNight(store);
  const news = async (seen) => (await fetch(`${url}news?seen=${seen}`)).json();
  const { stamp, overview } = await news("");
  expect(overview).toContain("Kept 1 edit");
  expect((await news(stamp)).overview).toBeUndefined();
  addRound(store, run, [5]);
  expect((await news(stamp)).overview).toContain("29 attempts");
  expect(await (await fetch(`${url}view/round-2`)).text()).toContain("written with the page");
});

test("a port in use is refused with the fix", async () => {
  const { home } = newStore();
  const { port } = new URL(await serve(home));
  await expect(serveReport(home, Number(port))).rejects.toThrow(/in use.*--port 0/);
});
