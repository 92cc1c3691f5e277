import { parse } from "yaml";
import { z } from "zod";

const FRONT_MATTER =
  /^(---|\+\+\+)[ \t]*\r?\n(?:[ \t]*(?:#.*)?\r?\n)*["']?[\w-]+["']? *[:=].*\r?\n(?:.*\r?\n)*?\1[ \t]*(?:\r?\n|$)/;
/** The parser compares every key with every other. */
const MOST_YAML_CHARS = 64_000;
const fieldsSchema = z.record(z.string(), z.unknown());

/** The lines that must stay first in the file, or "". */
export function frontMatterOf(text: string): string {
  return FRONT_MATTER.exec(text)?.[0] ?? "";
}

/** Null if there is no front matter. */
export function readFrontMatter(text: string): { fields: Record<string, unknown>; isYaml: boolean } | null {
  const lines = frontMatterOf(text).trimEnd().split(/\r?\n/).slice(1, -1);
  if (lines.length === 0) return null;
  const fields = fieldsSchema.safeParse(parseYaml(lines.join("\n"))).data;
  if (fields !== undefined) return { fields, isYaml: true };
  // Cursor writes `globs: *.ts`, which is no YAML.
  const pairs = lines
    .map((line) => /^([\w-]+):\s*(.*)/.exec(line)?.slice(1))
    .filter((pair) => pair !== undefined);
  return { fields: Object.fromEntries(pairs), isYaml: false };
}

/** Undefined if the text is no YAML, or is too long to be settings. */
export function parseYaml(text: string): unknown {
  if (text.length > MOST_YAML_CHARS) return undefined;
  try {
    return parse(text, { logLevel: "error" });
  } catch {
    return undefined;
  }
}

/** A value that may be one string or a list of them. */
export function stringsIn(value: unknown): string[] {
  return [value].flat().filter((item): item is string => typeof item === "string" && item.trim() !== "");
}
