import type { z } from "zod";
import { DataFault, type DataFormat, type FieldPath } from "./data-format.js";
import { json } from "./json-format.js";
import { oneLine } from "./text.js";
import { type FileOptions, fileError, readTextFile } from "./text-file.js";
import { toml } from "./toml-format.js";
import { validate } from "./validate.js";

/** Keys and enum values may be in any letter case, with or without `-` and `_`. Faults are `UsageError`s. */
export function readJsonFile<S extends z.ZodType>(
  path: string,
  schema: S,
  options: FileOptions,
): z.output<S> {
  return readDataFile(json, path, schema, options);
}

/** As `readJsonFile`. */
export function readTomlFile<S extends z.ZodType>(
  path: string,
  schema: S,
  options: FileOptions,
): z.output<S> {
  return readDataFile(toml, path, schema, options);
}

function readDataFile<S extends z.ZodType>(
  format: DataFormat,
  path: string,
  schema: S,
  options: FileOptions,
): z.output<S> {
  const text = readTextFile(path, options);
  try {
    return validate(format.parse(text), schema);
  } catch (error) {
    if (!(error instanceof DataFault)) throw error;
    const { where, message } = error;
    if (typeof where === "number") throw fileError(path, options, oneLine(message, 600), where);
    const cause = where.length === 0 ? message : `${fieldName(where)}: ${message}`;
    throw fileError(path, options, oneLine(cause, 600), format.lineOf(text, where));
  }
}

function fieldName(path: FieldPath): string {
  const steps = path.map((step) =>
    typeof step === "number" ? `[${step}]` : `.${oneLine(String(step), 60)}`,
  );
  return steps.join("").replace(/^\./, "");
}
