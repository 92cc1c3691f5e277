import { readFileSync, statSync } from "node:fs";
import { type ParseError, parse } from "jsonc-parser";
import { z } from "zod";
import { isFile } from "../../process/paths.js";
import { CannotWorkError } from "../../support/errors.js";
import { parseJson } from "../../support/parse-json.js";
import { cutDeepNesting } from "../json-depth.js";

/** `~/.claude.json` can grow to tens of megabytes. */
export const MAX_SETTINGS_BYTES = 256 * 2 ** 20;

export type ProgramSettings = Record<string, unknown>;

/** An agent program's own settings, which are JSON with comments. Undefined if they are no such object. */
export function readSettings(text: string): ProgramSettings | undefined {
  const json = parseJson(text) ?? parseWithComments(text.trim());
  return cutDeepNesting(json) ? undefined : z.looseObject({}).safeParse(json).data;
}

function parseWithComments(text: string): unknown {
  const errors: ParseError[] = [];
  try {
    const json: unknown = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
    if (errors.length > 0) return undefined;
    return json === undefined ? {} : json;
  } catch {
    return undefined; // The parser recurses, and deep nesting overflows its stack.
  }
}

/** Empty for a file that is missing. */
export function textAt(path: string): string {
  if (!isFile(path)) return "";
  if (statSync(path).size > MAX_SETTINGS_BYTES)
    throw new CannotWorkError(
      `${path} is over ${MAX_SETTINGS_BYTES / 2 ** 20} MB, too large for settings. Shorten it.`,
    );
  return readFileSync(path, "utf8");
}

/** Empty for a file that is missing or faulty: the program itself says what is wrong with it. */
export function settingsAt(path: string): ProgramSettings {
  return readSettings(textAt(path)) ?? {};
}

/** The object that these keys lead to, or an empty one. */
export function section(settings: unknown, ...keys: string[]): ProgramSettings {
  const object = z.looseObject({}).catch({});
  return keys.reduce<ProgramSettings>((outer, key) => object.parse(outer[key]), object.parse(settings));
}
