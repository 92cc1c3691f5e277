import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { readJsonFile, readTomlFile } from "../../src/support/data-file.js";
import { UsageError } from "../../src/support/errors.js";
import { tempDir, writeFiles } from "../helpers/repo.js";

const settings = z.strictObject({
  maxCost: z.number().positive().default(100),
  gate: z.enum(["forward", "same-task"]).optional(),
  timeout: z.union([z.number(), z.string()], "expected number or string").optional(),
  env: z.record(z.string(), z.strictObject({ keepIt: z.boolean() })).optional(),
  criteria: z.array(z.strictObject({ name: z.string(), minScore: z.number().optional() })).optional(),
});

function read(
  format: "json" | "toml",
  content: string | Buffer,
  schema: z.ZodType = settings,
  dir = tempDir(),
) {
  writeFiles(dir, { [`a.${format}`]: content });
  const reader = format === "json" ? readJsonFile : readTomlFile;
  return reader(join(dir, `a.${format}`), schema, { maxBytes: 1e7, what: "settings file" });
}

describe("spelling", () => {
  const clean = {
    maxCost: 5,
    gate: "same-task",
    env: { My_Var: { keepIt: true } },
    criteria: [{ name: "A_b", minScore: 1 }],
  };

  test("JSON keys and enum values match in any style, and records and text stay as written", () => {
    const text =
      '{"MAX_COST": 5, "Gate": "SameTask", "env": {"My_Var": {"keep-it": true}},\r\n"Criteria": [{"NAME": "A_b", "min_score": 1}]}';
    expect(read("json", Buffer.from(`\uFEFF${text}`, "utf16le"))).toEqual(clean);
  });

  test("so do TOML's", () => {
    const text =
      '\uFEFFmax-cost = 5\rGATE = "SAME_TASK"\r[Env.My_Var]\rkeepit = true\r[[CRITERIA]]\rName = "A_b"\rMinScore = 1';
    expect(read("toml", text)).toEqual(clean);
  });

  test("through defaults and transforms", () => {
    const step = z.object({ forMs: z.number() }).transform(({ forMs }) => forMs);
    const schema = z.object({ allSteps: z.array(step).default([]) });
    expect(read("json", '{"all_steps": [{"for-ms": 1}]}', schema)).toEqual({ allSteps: [1] });
  });
});

test.each([
  [
    "json",
    '{\n"maxCost": 1,\n"max_cost": 2}',
    'line 3: max_cost: it is given twice, as "maxCost" and "max_cost"',
  ],
  ["json", '{\n"maxCost": 1,\n"maxCost": 2}', 'line 3: "maxCost" is given twice'],
  ["json", '{\n"maxCots": 1}', 'line 2: maxCots: there is no such key. The nearest known one is "maxCost"'],
  ["json", '{\n"__proto__": {}}', "line 2: __proto__: there is no such key"],
  ["json", '{\n"constructor": 1}', "line 2: constructor: there is no such key"],
  ["json", '{"Criteria": [\n{"name": "a"},\n{\n"NAME": 1}]}', "line 4: Criteria[1].NAME: expected string"],
  ["json", '{"criteria": [\n{"name": "a"},\n{}]}', "line 3: criteria[1].name: it is missing"],
  ["json", '{\n"timeout": true}', "line 2: timeout: expected number or string"],
  [
    "json",
    '{\n"maxCost": "5"}',
    'line 2: maxCost: expected number, received string (found "5"). Write it without quotes',
  ],
  ["json", '{\n"gate": "\\u001b[2Jx"}', '(found "x")'],
  ["json", "\n[]", "line 2: expected object"],
  ["json", '{\n"maxCost": 1,\n}', "line 3: it is not valid JSON at `}`: a key in double quotes is missing"],
  ["json", '{"maxCost": 1\n"gate": 2}', 'line 2: it is not valid JSON at `"gate"`: comma expected'],
  ["json", "{\n// why\n}", "line 2: it is not valid JSON at `// why`: JSON has no comments"],
  ["json", '{\n"maxCost":\u00a01}', "line 2: it is not valid JSON at the invisible character U+00A0"],
  ["json", "```json\n{}\n```", "line 1: it stands in a Markdown code fence"],
  ["json", " \n", "line 1: it is empty"],
  ["json", `\n${"[".repeat(1e6)}`, "line 2: it is nested more than 64 levels"],
  ["toml", "max-cost = 1\nMAX_COST = 2", "line 2: MAX_COST: it is given twice"],
  ["toml", "max-cost = 1\nmax-cost = 2", "line 2: it is not valid TOML: trying to redefine"],
  ["toml", "# max-cost = 1\n\nmax-cost = -1", "line 3: max-cost: Too small"],
  ["toml", '\ngate = "both"', 'line 2: gate: expected one of "forward"|"same-task" (found "both")'],
  [
    "toml",
    '[[criteria]]\nname = "a"\n[[criteria]]\nnmae = "b"',
    'line 4: criteria[1].nmae: there is no such key. The nearest known one is "name"',
  ],
  ["toml", '[[criteria]]\nname = "a"\n[[criteria]]', "line 3: criteria[1].name: it is missing"],
  ["toml", 'criteria = [\n{ name = "a" },\n{ name = 2 },\n]', "line 1: criteria[1].name: expected string"],
  ["toml", "env.A.keep_it = true\nenv.B.keep_it = 1", "line 2: env.B.keep_it: expected boolean"],
  ["toml", "\ngate = forward", "line 2: it is not valid TOML: invalid value. Put text in quotes"],
  ["toml", "gate = “forward”", "Use straight quotes"],
  ["toml", "env.A.keepIt = True", "Write true and false in lower case"],
  ["toml", 'gate = "C:\\data"', "Write a backslash twice"],
  ["toml", `\na = ${"[".repeat(1e6)}`, "line 2: it is nested more than 64 levels"],
  ["toml", `\n${"a.".repeat(1e5)}a = 1`, "line 2: it is nested more than 64 levels"],
] as const)("a fault names its file, line and cause (%s %#)", (format, text, message) => {
  const attempt = () => read(format, text);
  expect(attempt).toThrow(UsageError);
  expect(attempt).toThrow(new RegExp(`settings file .*a\\.${format}, line`));
  expect(attempt).toThrow(message);
});

test("64 levels are allowed and 65 are not", () => {
  const nested = (levels: number) => "[".repeat(levels) + "]".repeat(levels);
  expect(read("json", nested(64), z.unknown())).toEqual(JSON.parse(nested(64)));
  expect(read("toml", `a = ${nested(63)}`, z.unknown())).toEqual({ a: JSON.parse(nested(63)) });
  expect(() => read("json", nested(65), z.unknown())).toThrow("64 levels");
  expect(() => read("toml", `a = ${nested(64)}`, z.unknown())).toThrow("64 levels");
});

test("any JSON value is read as JSON.parse reads it", () => {
  const dir = tempDir();
  const property = fc.property(fc.json({ maxDepth: 5 }), (text) => {
    expect(read("json", text, z.unknown(), dir)).toEqual(JSON.parse(text));
  });
  fc.assert(property, { seed: 5, numRuns: 200 });
});

test.each([
  ["json", '{"maxCost": 5, "criteria": [{"name": "a\\"b"}],\n"env": {"A": {"keepIt": true}}}'],
  ["toml", 'max-cost = 5\nenv = { A = { keepIt = true } }\n[[criteria]]\nname = "a"\n'],
] as const)("a damaged %s file is read or refused, and never crashes the reader", (format, text) => {
  const dir = tempDir();
  const property = fc.property(
    fc.nat(text.length),
    fc.nat(4),
    fc.string({ maxLength: 3 }),
    (at, cut, put) => {
      try {
        read(format, text.slice(0, at) + put + text.slice(at + cut), settings, dir);
      } catch (error) {
        expect(error).toBeInstanceOf(UsageError);
      }
    },
  );
  fc.assert(property, { seed: 6, numRuns: 400 });
});
