import { readFileSync } from "node:fs";
import { z } from "zod";
import { isFile } from "../../process/paths.js";

const STRING_OR_COMMENT = /("(?:[^"\\\n]|\\.)*")|\/\/.*|\/\*[\s\S]*?\*\//g;
const STRING_OR_LAST_COMMA = /("(?:[^"\\\n]|\\.)*")|,(?=\s*[}\]])/g;

export type ProgramSettings = Record<string, unknown>;

/** An agent program's own settings, which are JSON with comments. Undefined if they are no such object. */
export function readSettings(text: string): ProgramSettings | undefined {
  const json = text.replace(STRING_OR_COMMENT, "$1").replace(STRING_OR_LAST_COMMA, "$1").trim();
  try {
    return z.looseObject({}).parse(JSON.parse(json || "{}"));
  } catch {
    return undefined;
  }
}

/** Empty for a file that is missing. */
export function textAt(path: string): string {
  return isFile(path) ? readFileSync(path, "utf8") : "";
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
