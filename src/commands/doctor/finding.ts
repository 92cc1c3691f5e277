import { z } from "zod";
import { messageOf } from "../../support/errors.js";

export const findingSchema = z.object({
  check: z.enum(["git", "repository", "settings", "store", "disk", "sandbox", "agent", "docs", "hooks"]),
  level: z.enum(["ok", "warning", "problem"]).describe("A problem would stop a night"),
  message: z.string(),
  fix: z.string().nullable().describe("Null only when the level is ok"),
});

export type Finding = z.infer<typeof findingSchema>;
type Check = Finding["check"];

export function ok(check: Check, message: string): Finding {
  return { check, level: "ok", message, fix: null };
}

export function warning(check: Check, message: string, fix: string): Finding {
  return { check, level: "warning", message, fix };
}

export function problem(check: Check, message: string, fix: string): Finding {
  return { check, level: "problem", message, fix };
}

/** nightschool's errors give the cause in their first sentence, and mostly the fix after it. */
export function problemFrom(check: Check, error: unknown, usualFix: string): Finding {
  const [cause = "", ...rest] = messageOf(error).split(/(?<=\.) (?=[A-Z])/);
  return problem(check, cause, rest.join(" ") || usualFix);
}
