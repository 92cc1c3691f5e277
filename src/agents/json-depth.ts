/** Far above any real event or reply, and far below what overflows the stack in `JSON.stringify` or zod. */
export const MAX_JSON_DEPTH = 100;

const LEFT_OUT = `[… nested over ${MAX_JSON_DEPTH} deep, left out …]`;

/** Puts a note in the place of all that lies too deep in parsed JSON. Returns whether there was any. */
export function cutDeepNesting(value: unknown, depth = 1): boolean {
  if (typeof value !== "object" || value === null) return false;
  let wasCut = false;
  for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
    const inner: unknown = Reflect.get(value, key);
    if (typeof inner !== "object" || inner === null) continue;
    if (depth < MAX_JSON_DEPTH) wasCut = cutDeepNesting(inner, depth + 1) || wasCut;
    else wasCut = Reflect.set(value, key, LEFT_OUT);
  }
  return wasCut;
}

export function withoutDeepNesting<T>(value: T): T {
  cutDeepNesting(value);
  return value;
}
