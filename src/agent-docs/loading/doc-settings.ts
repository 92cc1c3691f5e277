import { posix } from "node:path";
import { parse } from "jsonc-parser";
import type { DocSetting } from "../../agents/doc-loading.js";
import { UsageError } from "../../support/errors.js";
import type { DocSet } from "../../workspace/doc-set.js";
import { parseYaml, stringsIn } from "../files/front-matter.js";
import { pageText } from "../files/pages.js";

const MOST_NAMED = 300;
const MOST_CHARS = 1000;

/** The file names or globs that the repository gives in an agent's own settings. */
export function namedBySetting(docs: DocSet, setting: DocSetting): string[] {
  return setting.files.flatMap((file) => namedIn(file, pageText(docs, file) ?? "", setting));
}

/** The settings file with nothing but the docs that it names, or null if it names none. */
export function onlyDocSetting(file: string, text: string, setting: DocSetting): string | null {
  const named = namedIn(file, text, setting);
  // JSON is YAML too.
  const value = setting.key.reduceRight<unknown>((inner, key) => ({ [key]: inner }), named);
  return named.length === 0 ? null : `${JSON.stringify(value)}\n`;
}

function parseJson(file: string, text: string): unknown {
  try {
    return parse(text);
  } catch {
    // The parser passes over mistakes, and fails only when its stack is full.
    throw new UsageError(`${file} is nested too deeply to be read. Flatten it.`);
  }
}

function namedIn(file: string, text: string, { key }: DocSetting): string[] {
  const value = key.reduce<unknown>(
    (outer, name) => (outer instanceof Object ? Reflect.get(outer, name) : undefined),
    file.endsWith(".yml") ? parseYaml(text) : parseJson(file, text),
  );
  const named = stringsIn(value);
  if (named.length > MOST_NAMED || named.some((path) => path.length > MOST_CHARS))
    throw new UsageError(
      `${file} names over ${MOST_NAMED} docs, or one of over ${MOST_CHARS} characters. Shorten the list.`,
    );
  return named.map((path) => posix.normalize(path)).filter((path) => !/^(\.\.\/|[/~]|\w+:)/.test(path));
}
