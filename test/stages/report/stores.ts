// Stores filled by hand, so that each test has exactly the night that it is about.
import { homeAt } from "../../../src/store/home.js";
import { openStore } from "../../../src/store/store.js";

export const at = (day, hour, minute = 0) => new Date(2026, 2, day, hour, minute).getTime();

export const storeIn = (dir) => openStore(homeAt(dir), {});

export function addRun(store, { setup = {}, ...row } = {}) {
  return store.runs.insert({
    command: "run",
    pid: 1,
    startedAt: at(9, 22),
    endedAt: at(10, 6),
    status: "finished",
    reason: "No task is left.",
    tasksAhead: 10,
    setup: {
      repo: "/code/app",
      locationFlags: "--repo /code/app",
      source: "history",
      agent: "claude",
      reviewers: ["claude", "codex"],
      writer: "claude",
      gate: "forward",
      entryFiles: ["AGENTS.md"],
      parallelism: 4,
      attemptsPerTask: 4,
      maxCostUsd: 50,
      maxAttempts: null,
      deadline: null,
      sandboxed: true,
      simulated: false,
      seed: "seed",
      version: "0.1.0",
      ...setup,
    },
    ...row,
  });
}

export function addTask(store, run, { realDiff = "@@ -1 +1 @@\n-old\n+real change\n", ...row } = {}) {
  const number = store.tasks.count("1") + 1;
  return store.tasks.insert({
    key: `task-${number}`,
    source: "history",
    runId: run.id,
    title: `Change number ${number}`,
    sha: (0xabc0000 + number).toString(16).padEnd(40, "0"),
    prompt: "Let callers page through the list of orders.",
    realDiff: realDiff === null ? null : store.putText(realDiff),
    files: ["src/orders.ts"],
    state: "ready",
    ...row,
  });
}

export const review = (
  overallScore,
  weaknesses = [],
  analysis = "I ran the tests and called the route.",
) => ({
  analysis,
  strengths: ["The change is small."],
  weaknesses,
  e2eTestsPerformed: ["npm test"],
  completionScore: overallScore,
  codeQualityScore: overallScore,
  e2eScore: overallScore,
  overallScore,
});

export function addAttempt(store, run, round, { weaknesses = [], analysis, diff, trace, own, ...row }) {
  const attempt = store.attempts.insert({
    roundId: round.id,
    runId: run.id,
    agent: "claude",
    edits: [],
    state: row.cause ? "unscored" : "scored",
    ending: "replied",
    costUsd: 0.2,
    diff: store.putText(diff ?? "@@ -1 +1 @@\n-old\n+attempted change\n"),
    trace: store.putText(JSON.stringify([{ text: trace ?? "> Read: src/orders.ts\nDone.\n" }])),
    ...row,
  });
  for (const reviewer of attempt.score === null ? [] : round.reviewers) {
    const judged = { review: review(own ?? attempt.score, weaknesses, analysis), reviewer, criteria: "c" };
    store.reviews.insert({ attemptId: attempt.id, runId: run.id, purpose: "score", ...judged });
  }
  return attempt;
}

/** A task with one round. An attempt is a score, or fields of its row. */
export function addRound(store, run, attempts, { task: taskRow, ...row } = {}) {
  const task = addTask(store, run, taskRow);
  const round = store.rounds.insert({
    taskId: task.id,
    runId: run.id,
    purpose: "learn",
    agent: "claude",
    inputs: "i",
    kept: [],
    varied: [],
    level: 1,
    criteria: "c",
    reviewers: ["claude"],
    state: "done",
    failures: 0,
    ...row,
  });
  const made = attempts.map((one) =>
    addAttempt(store, run, round, typeof one === "number" ? { score: one } : one),
  );
  return { ...round, attempts: made };
}

export const estimate = (mean, more = {}) => ({
  effect: { mean, low: mean - 0.5, high: mean + 0.5 },
  costEffect: { mean: -0.02, low: -0.05, high: 0.01 },
  tasks: 6,
  attemptsWith: 12,
  attemptsWithout: 11,
  attemptsNeeded: null,
  ...more,
});

export function addEdit(store, run, round, row = {}) {
  return store.edits.insert({
    path: "docs/routes.md",
    summary: "Read before adding a route",
    content: "# Routes\n\nRegister each route in `src/routes/index.ts`.\n",
    appliesTo: [],
    reasoning: "Attempts added handlers that nothing called.",
    state: "kept",
    runId: run.id,
    roundId: round.id,
    attemptId: round.attempts[0]?.id ?? null,
    sourceTasks: [round.taskId],
    createdAt: run.startedAt,
    gate: "forward",
    decidedRunId: run.id,
    decidedAt: run.startedAt,
    ...row,
  });
}

export function addCall(store, run, row = {}) {
  const call = {
    role: "agent",
    agent: "claude",
    promptHash: "h",
    ending: "replied",
    costUsd: 1,
    estimated: false,
  };
  return store.calls.insert({ runId: run.id, startedAt: run.startedAt, ...call, ...row });
}

export function addEvent(store, run, event, when = run.startedAt) {
  return store.events.insert({ runId: run.id, at: when, type: event.type, event });
}

const UNREGISTERED = [
  "The new route is not registered in the router.",
  "New route was never registered with the router",
];

/** Edit 1 is kept, 2 on trial, 3 rejected and 4 refused. Attempt 1 inspired them all. */
export function goodNight(store, runRow = {}) {
  const run = addRun(store, {
    headline: { gain: { mean: 0.84, low: 0.31, high: 1.37 }, method: "fresh" },
    ...runRow,
  });
  const first = addRound(store, run, [{ score: 3, weaknesses: [UNREGISTERED[0]] }, 6, 5, 6]);
  addEdit(store, run, first, { estimate: estimate(1.2), appliesTo: ["src/routes/**"] });
  addEdit(store, run, first, {
    path: "docs/errors.md",
    summary: "Read before throwing an error",
    state: "open",
    estimate: estimate(0.3, { attemptsNeeded: 24 }),
  });
  addEdit(store, run, first, {
    path: "docs/style.md",
    state: "rejected",
    cause: "no-gain",
    estimate: estimate(-0.1),
  });
  addEdit(store, run, first, {
    path: "docs/judge.md",
    state: "refused",
    cause: "guard",
    guard: "evaluation",
    reason: "It speaks of the score",
    gate: null,
  });
  for (let index = 0; index < 6; index++) {
    const base = 5 + (index % 3) * 0.7;
    const attempts = [
      { score: base + 2, edits: [1], diff: "@@ -1 +1 @@\n-old\n+written with the page\n" },
      {
        score: base,
        weaknesses: [UNREGISTERED[index % 2]],
        diff: "@@ -1 +1 @@\n-old\n+written without it\n",
      },
      { score: base + 1.5, edits: [1, 2] },
      index === 2
        ? { cause: "review-failed", detail: "The reply was not JSON", edits: [2] }
        : { score: base + 0.5, edits: [2] },
    ];
    addRound(store, run, attempts, { varied: [1, 2], level: index < 4 ? 1 : 2 });
  }
  addTask(store, run, { state: "skipped", reason: "Only lockfiles changed" });
  addCall(store, run, { costUsd: 8 });
  addCall(store, run, { role: "review", costUsd: 3.5, estimated: true });
  addCall(store, run, { role: "write", costUsd: 0.9 });
  addEvent(store, run, { type: "warning", text: "Agents run without a sandbox. Install bubblewrap." });
  return run;
}

export function emptyNight(store) {
  return addRun(store, { tasksAhead: 0 });
}

export function failedNight(store) {
  const run = addRun(store, { status: "failed", reason: "claude is logged out. Run 'claude login'." });
  const failure = { cause: "agent-failed", detail: "Invalid API key" };
  addRound(store, run, [failure, failure]);
  addCall(store, run, { ending: "failed", costUsd: 0 });
  return run;
}

export const MARKUP = [
  "a | b <script>window.ran = 1</script><img src=x onerror='window.ran = 1'> ![i](http://localhost/i.png)",
  "[l](javascript:x) **b** _i_ &lt; $(rm x) \x1b[31mred\x1b]0;title\x07 \u202e",
  "```",
  "# Not a heading",
  "````",
  "</pre></template><!--",
].join("\n");

/** Every text that a commit, a model or a user supplies is `text`. */
export function nightOfText(store, text) {
  const setup = { agent: text, reviewers: [text], writer: text, locationFlags: text };
  const run = addRun(store, { status: "failed", reason: text, setup });
  const attempts = [
    {
      score: 3,
      edits: [1],
      weaknesses: [text],
      analysis: text,
      diff: text,
      trace: text,
      checks: [{ command: text, passed: false, output: text }],
    },
    { cause: "flagged", detail: text },
  ];
  const row = { task: { title: text, prompt: text, realDiff: text }, reviewers: [text], varied: [1] };
  const [round] = [addRound(store, run, attempts, row), addRound(store, run, attempts, row)];
  const edit = {
    path: text,
    summary: text,
    content: text,
    reasoning: text,
    reason: text,
    appliesTo: [text],
    estimate: estimate(1),
  };
  for (const more of [{}, { before: `old\n${text}` }, { state: "open" }, { state: "refused", guard: text }]) {
    addEdit(store, run, round, { ...edit, ...more });
  }
  addTask(store, run, { state: "postponed", title: text, sha: null, reason: text });
  addEvent(store, run, { type: "warning", text });
  return run;
}

const sized = (source, tests) => ({
  source,
  tests,
  comments: 0,
  files: 2,
  sourceTokens: 8 * source,
  testTokens: 8 * tests,
});

/** Left alone, the agent writes twice as much as the maintainers. Edit 1 is a page on that, in `state`. */
export function nightOnFit(store, state = "kept") {
  const run = addRun(store);
  const checks = [{ command: "npm test", passed: true, output: "" }];
  const attempt = (scale, edits) => ({
    ...{ score: scale > 1 ? 9 : 10, own: 10, edits, checks, files: ["a"], ownTestsFail: true },
    fit: { attempt: sized(20 * scale, 10 * scale), real: sized(20, 10) },
  });
  const round = (scale) =>
    addRound(store, run, [attempt(scale, []), attempt(1, [1])], { varied: [1], fitWeight: 0.2 });
  const first = addRound(store, run, [{ ...attempt(2, []), ending: "timed-out", ownTestsFail: false }], {
    fitWeight: 0.2,
  });
  const typical = (all) => ({ all, source: all, tests: all });
  addEdit(store, run, first, {
    ...{ state, origin: "patterns", cause: state === "rejected" ? "no-gain" : null },
    estimate: estimate(1, {
      ownScore: { mean: 0, low: -0.5, high: 0.5 },
      passRate: { mean: 0, low: -0.1, high: 0.1 },
      size: { with: typical(1), without: typical(2) },
    }),
  });
  for (const scale of [4, 2, 1]) round(scale);
  return run;
}
