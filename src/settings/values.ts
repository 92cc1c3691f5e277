// Value types that read alike from a flag (always text) and from the settings file.
import { z } from "zod";

const DURATION_UNITS: Record<string, number> = {
  "": 1,
  ms: 1,
  s: 1000,
  m: 60_000,
  min: 60_000,
  h: 3_600_000,
};
const SIZE_UNITS: Record<string, number> = {
  "": 1,
  b: 1,
  kb: 2 ** 10,
  mb: 2 ** 20,
  gb: 2 ** 30,
  tb: 2 ** 40,
};
// Node fires a longer timer at once.
const LONGEST_TIMER_MS = 2 ** 30;

function measured(
  units: Record<string, number>,
  expected: string,
  accept: (value: number) => boolean,
): z.ZodType<number> {
  return z.union([z.number(), z.string()], `must be ${expected}`).transform((input, context) => {
    const parts = /^(-?(?:\d*\.)?\d+)\s*([a-z]*)$/i.exec(String(input).trim());
    const value = Number(parts?.[1]) * (units[parts?.[2]?.toLowerCase() ?? ""] ?? Number.NaN);
    if (Number.isFinite(value) && accept(value)) return value;
    context.addIssue({ code: "custom", message: `must be ${expected}, not ${JSON.stringify(input)}` });
    return z.NEVER;
  });
}

export function wholeNumber(max: number): z.ZodType<number> {
  return measured(
    { "": 1 },
    `a whole number from 1 to ${max}`,
    (n) => Number.isInteger(n) && n >= 1 && n <= max,
  );
}

export const dollars = measured({ "": 1 }, "an amount of dollars above 0, such as 50", (n) => n > 0);
export const points = measured({ "": 1 }, "a score from 0 to 10", (n) => n >= 0 && n <= 10);
export const weight = measured({ "": 1 }, "a number from 0 to 0.5", (n) => n >= 0 && n <= 0.5);
export const size = measured(SIZE_UNITS, "bytes, or a size such as 500MB or 10GB", (n) => n >= 0);
export const duration = measured(
  DURATION_UNITS,
  "milliseconds, or a duration such as 90s, 10m or 2h",
  (n) => n >= 1 && n <= LONGEST_TIMER_MS,
);

export const text = z.string().regex(/\S/, "must not be empty");
export const list = z
  .union([text, z.array(text)], "must be text, or a list of texts")
  .transform((value) => [value].flat());
export const clockTime = z.string().regex(/^([01]?\d|2[0-3]):[0-5]\d$/, "must be a local time such as 06:30");
