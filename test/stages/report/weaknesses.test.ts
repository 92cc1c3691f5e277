import { expect, test } from "vitest";
import { recurring } from "../../../src/stages/report/read/weaknesses.js";

const remarks = (...pairs) =>
  pairs.map(([taskId, text], index) => ({ text, taskId, roundId: taskId, attemptId: index }));
const found = (...pairs) =>
  recurring(remarks(...pairs)).map(({ example, tasks, attempts }) => [example.text, tasks, attempts.length]);

test("remarks in much the same words are one weakness, counted by tasks", () => {
  expect(
    found(
      [1, "No tests were added for the new route."],
      [1, "Did not add tests for the new route"],
      [2, "Adds no test for the new admin route"],
      [1, "The error is swallowed silently"],
      [2, "Errors are silently swallowed."],
      [3, "Silently swallows the error"],
      [3, "The new route returns the wrong status code"],
    ),
  ).toEqual([
    ["The error is swallowed silently", 3, 3],
    ["No tests were added for the new route.", 2, 3],
  ]);
});

test("what one task among several repeats does not recur, nor does 'None'", () => {
  expect(found([1, "The header is wrong"], [1, "The header is wrong"], [1, "None"], [2, "None"])).toEqual([]);
});

test("a night of one task counts attempts", () => {
  expect(found([1, "The header is wrong"], [1, "Wrong header"])).toEqual([["The header is wrong", 1, 2]]);
});

test("a weakness is still found among thousands that share a word with it", () => {
  const word = (number) => `x${number.toString(26).replace(/\d/g, (digit) => "qrstuvwxyz"[digit])}x`;
  const noise = Array.from({ length: 3000 }, (_, index) =>
    index % 100 === 0
      ? [index, "Tests skip the migration step"]
      : [index, `Tests ${word(index)} ${word(index + 5000)} ${word(index + 9000)}`],
  );
  expect(found(...noise)).toEqual([["Tests skip the migration step", 30, 30]]);
});
