// Whether a tool call runs tests.
import { z } from "zod";
import { parseJson } from "../../../support/parse-json.js";

const LONGEST_COMMAND = 4000;
const RUNNER =
  /\b(?:(?:npm|pnpm|yarn|bun|deno|go|cargo|mvnw?|gradlew?|dotnet|make|mix|swift|rake|node)(?: run)? (?:--)?test\b|(?:vitest|jest|mocha|pytest|unittest|rspec|phpunit|ctest|tox)(?![\w./-]))/;
/** `grep jest` ends well, and must not hide the run that failed before it. */
const ONLY_NAMES_IT = /^\s*(?:cat|echo|find|git|grep|head|ls|rg|sed|tail|which)\s|\s(?:add|install)\s/;
/** In the JavaScript that Codex's `exec` takes. */
const IN_SCRIPT = /\b(?:cmd|command)["']?: ?(["'`])((?:\\.|(?!\1)[^\\]){0,400})/gs;

const command = z.union([z.string(), z.array(z.string()).transform((words) => words.join(" "))]);
const shellInput = z.object({ command, cmd: command }).partial();

export function isTestCommand(text: string): boolean {
  const commands = text.slice(0, LONGEST_COMMAND).split(/[;&|\n]/);
  return commands.some((one) => RUNNER.test(one) && !ONLY_NAMES_IT.test(one));
}

export function runsTests(input: unknown): boolean {
  const given = shellInput.safeParse(typeof input === "string" ? parseJson(input) : input).data;
  if (given || typeof input !== "string") return isTestCommand(given?.command ?? given?.cmd ?? "");
  return [...input.slice(0, LONGEST_COMMAND).matchAll(IN_SCRIPT)].some(([, , one = ""]) =>
    isTestCommand(one),
  );
}
