import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { packagePath } from "../../src/support/package.js";
import { shellQuote } from "../../src/support/text.js";
import { PROGRAM } from "../helpers/cli.js";
import { newProject } from "../stages/report/open.js";
import { addCall, addRound, goodNight } from "../stages/report/stores.js";
import { openTerminal } from "../stages/report/tmux.js";

const RESTORED = "alternate=0 cursor=1 wrap=1";
const node = (...args) => [process.execPath, ...args].map(shellQuote).join(" ");

async function startWatching() {
  const { repo, store } = newProject();
  const run = goodNight(store);
  const terminal = openTerminal(repo);
  writeFileSync(join(repo, "watch.sh"), `echo $$ > pid; exec ${node(PROGRAM, "watch")}`);
  terminal.type(
    'before=$(stty -g); sh watch.sh; echo "exit $?"; [ "$before" = "$(stty -g)" ] && echo "modes" "kept"',
  );
  await terminal.shows(/> Edit 1 +kept/);
  return { terminal, store, run, pid: Number(readFileSync(join(repo, "pid"), "utf8")) };
}

test("watch follows keys, the store and the window's size, and q gives the terminal back", async () => {
  const { terminal, store, run } = await startWatching();
  expect(terminal.modes()).toBe("alternate=1 cursor=0 wrap=0");
  terminal.press("Down", "j", "j", "k", "Enter");
  await terminal.shows(/> Attempt 25 scored/);
  terminal.press("Enter");
  await terminal.shows(/\+written with the page/);
  terminal.press("Escape");
  await terminal.shows(/> Attempt 25 scored/);
  terminal.press("Escape");
  await terminal.shows(/> Task 7/);

  addRound(store, run, [9], { task: { title: "A task from just now" } });
  await terminal.shows(/A task from just now/);
  terminal.resize(40, 10);
  await terminal.shows(/^Run 1.*…\n(.*\n){8}j\/k move.*\n$/);
  expect(terminal.screen()).toMatch(/> Task 7/);

  terminal.resize(100, 30);
  terminal.press("q");
  await terminal.shows(/exit 0\nmodes kept/);
  expect(terminal.screen()).not.toContain("Edit 1");
  expect(terminal.modes()).toBe(RESTORED);
});

test.each([
  ["Ctrl-C", ({ terminal }) => terminal.press("C-c"), 130],
  ["SIGTERM", ({ pid }) => process.kill(pid, "SIGTERM"), 143],
])("%s ends watch and gives the terminal back", async (_name, end, code) => {
  const watching = await startWatching();
  end(watching);
  await watching.terminal.shows(`exit ${code}\nmodes kept`);
  expect(watching.terminal.modes()).toBe(RESTORED);
});

/** A program that shows the panel, and logs 40 more lines for each line that is typed. With an argument it logs two. */
async function startProgress() {
  const { repo, store } = newProject();
  const run = goodNight(store, { status: "running", endedAt: null, startedAt: Date.now() });
  const call = addCall(store, run, { ending: null, costUsd: 0, taskId: 2, attemptId: 5 });
  const from = (file) => JSON.stringify(pathToFileURL(packagePath("dist", file)).href);
  writeFileSync(
    join(repo, "show.mjs"),
    `import { showProgress } from ${from("stages/report/progress.js")};
    import { homeAt } from ${from("store/home.js")};
    import { openStore } from ${from("store/store.js")};
    const progress = showProgress(openStore(homeAt(".nightschool")), 1, process.stderr);
    let next = 0;
    if (process.argv[2]) {
      progress.log("from the background");
      await new Promise((resolve) => setTimeout(resolve, 1200));
      progress.log("still there");
      process.exit();
    }
    process.stdin.on("data", () => { for (let i = 0; i < 40; i++) progress.log("log " + next++ + " " + "x".repeat(i * 3)); });
    process.stdin.on("end", () => { progress.stop(); progress.log("stopped"); });`,
  );
  const terminal = openTerminal(repo);
  terminal.type(`stty -echo; ${node("show.mjs")}`);
  await terminal.shows(/coding .* task 2, attempt 5: Change number 2/);
  return { terminal, store, call };
}

test("the log scrolls above one panel, through resizes, and stopping leaves only the log", async () => {
  const { terminal, store, call } = await startProgress();
  terminal.press("Enter");
  await terminal.shows(/log 39 [x\n]+\nTasks .*\nSpent .*\$12.40 of \$50.00/);
  terminal.resize(36, 12);
  await terminal.shows(/\nSpent .*…\n/);
  terminal.press("Enter");
  await terminal.shows(/log 79/);
  terminal.resize(120, 40);
  store.calls.update(call.id, { ending: "replied", costUsd: 1 });
  await terminal.shows(/\$13.40 of \$50.00/);
  expect(terminal.everything().match(/^Tasks /gm)).toHaveLength(1);
  expect(terminal.everything()).not.toContain("coding");

  terminal.press("C-d");
  await terminal.shows(/stopped\nready\$/);
  const lines = terminal
    .everything()
    .split("\n")
    .map((line) => line.trimEnd());
  const log = Array.from({ length: 80 }, (_, index) =>
    `log ${index} ${"x".repeat((index % 40) * 3)}`.trimEnd(),
  );
  expect(lines.slice(lines.indexOf("log 0"), lines.indexOf("stopped"))).toEqual(log);
  expect(terminal.modes()).toBe(RESTORED);
});

test("the panel leaves Ctrl-C to its program, and no mode behind", async () => {
  const { terminal } = await startProgress();
  terminal.press("C-c");
  terminal.type('echo "exit $?"');
  await terminal.shows(/exit 130/);
  expect(terminal.modes()).toBe(RESTORED);
});

test("a program in the background logs plain lines, and draws no panel over the prompt", async () => {
  const { terminal } = await startProgress();
  terminal.press("C-d");
  await terminal.shows(/stopped\nready\$/);
  terminal.type(`${node("show.mjs", "brief")} &`);
  await terminal.shows(/still there/);
  expect(terminal.everything()).toMatch(/from the background *\nstill there/);
  expect(terminal.everything()).not.toContain("Tasks");
});
