import { expect, test } from "vitest";
import { findSameLesson } from "../../src/agent-docs/text/lesson.js";
import { edit } from "./helpers.js";

/** Each row is one lesson in two wordings, as summary and text. */
const LESSONS = [
  [
    "Before throwing an error",
    "Throw `AppError` with a status code. A plain error reaches the client as a 500.",
    "When a handler can fail",
    "Handlers signal failure by throwing `AppError`, which carries the HTTP status; anything else becomes a 500.",
  ],
  [
    "When adding a route",
    "Register every new route in `routes.ts`, or the server never mounts it.",
    "Before creating an endpoint",
    "An endpoint is only served once it is registered in the route table, `routes.ts`.",
  ],
  [
    "When storing times",
    "Store timestamps in UTC and convert them to local time only for display.",
    "Before working with dates and times",
    "Timestamps are stored as UTC. Conversion to the local zone happens at display time.",
  ],
  [
    "When changing the schema",
    "Never edit a shipped migration. Add a new numbered migration for each schema change.",
    "Before altering database tables",
    "Schema changes go in a new migration with the next number; shipped migrations are not edited.",
  ],
  [
    "When adding a route",
    "Each route needs a permission check with `requireRole()` before it touches data.",
    "When handling requests",
    "Call `requireRole()` first in a route, so that permissions are checked before data is read.",
  ],
  [
    "When writing tests",
    "Tests build their data with `makeUser()` and `makeOrder()`, and share no fixtures.",
    "Before adding a test",
    "Do not hand-write fixtures. The factories `makeUser` and `makeOrder` build test data.",
  ],
];

const open = LESSONS.map(([summary, content], id) =>
  edit(id, `docs/${id}.md`, content, { summary, state: "open" }),
);

test.each(LESSONS.map((row, id) => [id, row[2], row[3]]))(
  "lesson %i is known in other words, and is no other",
  (id, summary, content) => {
    const proposal = edit(99, "docs/0.md", content, { summary });
    expect(findSameLesson(proposal, open)?.id).toBe(id);
    expect(findSameLesson(proposal, open.toSpliced(id, 1))).toBeUndefined();
    expect(findSameLesson(proposal, [{ ...open[id], state: "rejected" }])).toBeUndefined();
  },
);

test("the same sentence about other code is another lesson", () => {
  const about = (name: string) =>
    edit(
      1,
      `docs/${name}.md`,
      `# Convention\n\nEvery handler module in this project must call \`${name}()\` before returning a response to the caller.`,
      { state: "open" },
    );
  expect(findSameLesson(about("auditLog"), [about("checkQuota")])).toBeUndefined();
});

test("rewrites of one page are compared by what they add or take away", () => {
  const before = `${LESSONS[0][1]}\n${LESSONS[1][1]}\n`;
  const rewrite = (content) => edit(1, "AGENTS.md", content, { before, state: "open" });
  const earlier = [rewrite(before + LESSONS[2][1]), rewrite(LESSONS[0][1])];
  const find = (content) => findSameLesson({ ...rewrite(content), before: undefined }, earlier);
  expect(find(before + LESSONS[2][3])).toBe(earlier[0]);
  expect(find(before + LESSONS[3][1])).toBeUndefined();
  expect(find(`${LESSONS[0][1]}\n`)).toBe(earlier[1]);
  expect(find(LESSONS[1][1])).toBeUndefined();
});
