import { basename } from "node:path";
import type { DocReader } from "./doc-loading.js";
import { DOC_LOADING } from "./doc-loading.js";
import { parseSpec } from "./spec.js";

/** The preset that a spec names, or whose program its command runs. */
export function knownProgram(text: string): DocReader | undefined {
  const spec = parseSpec(text);
  if (spec.kind !== "command") return spec.kind === "preset" ? spec.name : undefined;
  const program = basename(spec.argv[0]).replace(/^cursor-agent$/, "cursor");
  return Object.hasOwn(DOC_LOADING, program) ? (program as DocReader) : undefined;
}
