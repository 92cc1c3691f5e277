/** How many lists and objects may lie one inside another, the outermost included. */
export const MAX_DEPTH = 64;
export const TOO_DEEP = `it is nested more than ${MAX_DEPTH} levels deep, which is the limit. Flatten it.`;
export const FENCED = "it stands in a Markdown code fence. Remove the lines with ```.";

export type FieldPath = readonly PropertyKey[];

export interface DataFormat {
  /** Throws `DataFault`. */
  parse(text: string): unknown;
  /** The line of the field, or of the nearest thing around it that the text has. */
  lineOf(text: string, path: FieldPath): number;
}

/** What is wrong with a file, and where: a line, or a field in the file's own spelling. */
export class DataFault extends Error {
  constructor(
    cause: string,
    readonly where: number | FieldPath,
  ) {
    super(cause);
  }
}

export function isTable(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date);
}
