import fc from "fast-check";
import { expect, test } from "vitest";
import { z } from "zod";
import { readReply } from "../../src/agents/reply.js";

const schema = z.object({ note: z.string(), score: z.number().max(10) });
const answer = {
  note: 'use } and { and "quotes" and\n```json\n{"note": "inner", "score": 1}\n```',
  score: 7,
};
const json = JSON.stringify(answer, null, 2);

test.each([
  ["alone", json],
  ["in a fence", `Here:\n\`\`\`json\n${json}\n\`\`\`\nThanks.`],
  ["after a draft", `{"note": "draft", "score": 2} No, rather: ${json}`],
  ["before an object of another shape", `${json}\nThe config was {"port": 1}.`],
  ["after stray braces and quotes", `if (a) { it's 5" long {"open: ${json}`],
  ["in doubled braces", `{${json}}`],
  ["with a BOM and CRLF", `\uFEFF${json.replaceAll("\n", "\r\n")}`],
])("finds the answer %s", (_where, text) => {
  expect(readReply(text, schema)).toEqual({ ok: true, value: answer });
});

test.each([
  ["Looks good to me.", /no JSON object/],
  ['{"note": "a", "score": 85} and {"a": 1}', /<=10[\s\S]*score/],
  ['{"note": "a", "score": 5,}', /not valid/],
  ['{"note": "two\nlines", "score": 5}', /not valid after: .*two/],
  ['{"draft": {"note": "a", "score": 5}, "note": "the real o', /cut off/],
])("tells the model what is wrong with %s", (text, error) => {
  expect(readReply(text, schema)).toEqual({ ok: false, error: expect.stringMatching(error) });
});

test.each([
  '{"note": "no", "score": 2, "more": ["cut o',
  '{"no',
  '{"note": "no", "score": 85}',
  '{"score": 2}',
  '{"note": "said "no"", "score": 2}',
  "{'note': 'no', 'score': 2}",
  "{note: 'no', score: 2}",
])("a draft does not count when the answer after it is %s", (final) => {
  expect(readReply(`At first: ${json}\nBut no:\n${final}`, schema).ok).toBe(false);
});

test("what the model only thought is no answer", () => {
  expect(readReply(`<think>${json}</think> It fails.`, schema).ok).toBe(false);
  expect(readReply(`<think>Hm.</think>${json}`, schema)).toEqual({ ok: true, value: answer });
});

test.each(["{", '{"a":', '{"a":[', '{"', '{"{"x', "{}", '{"\\'])("gets through 300 KB of %s", (unit) => {
  const garbage = unit.repeat(300_000 / unit.length);
  expect(readReply(`${garbage}\nSo: ${json}`, schema)).toEqual({ ok: true, value: answer });
  const reading = readReply(garbage, schema);
  expect(!reading.ok && reading.error.length < 3000).toBe(true);
});

test("any answer is found between any lines of prose", () => {
  const noise = fc.string({ unit: fc.constantFrom("{", "}", '"', "\\", "```", "\n", ":", "[", " ", "word") });
  const value = fc.record({ note: fc.oneof(noise, fc.string({ unit: "binary" })), score: fc.nat(10) });
  fc.assert(
    fc.property(noise, value, noise, fc.nat(2), (before, sent, after, indent) => {
      const text = `${before}\nMy answer:\n${JSON.stringify(sent, null, indent)}${after}`;
      expect(readReply(text, schema)).toEqual({ ok: true, value: sent });
    }),
    { seed: 3, numRuns: 1000 },
  );
});

test("no part of an answer is taken for the whole", () => {
  for (let length = 0; length < json.length; length++) {
    expect(readReply(json.slice(0, length), schema).ok).toBe(false);
  }
});

test.each([
  [`{"a":${"[".repeat(50_000)}${"]".repeat(50_000)}}`, "nested over 100 deep"],
  [`{"a":"${"x".repeat(2_500_000)}"}`, "the limit is 2500000"],
  ['{"a":"start\n[… 5 bytes left out …]\nend"}', "over 2 MB"],
])("a reply past a limit is refused with that limit, case %#", (reply, limit) => {
  expect(readReply(reply, z.object({ a: z.unknown() })).error).toContain(limit);
});
