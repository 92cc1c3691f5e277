import { basename } from "node:path";
import { DOC_LOADING, type DocReader } from "../agents/doc-loading.js";
import { installedPresets, parseSpec, splitSpecList } from "../agents/spec.js";
import { IMPORTERS } from "../edits/entry-files.js";
import { ENTRY_FILES } from "../edits/paths.js";
import type { Settings } from "../settings/schema.js";
import { CannotWorkError } from "../support/errors.js";

/** Who plays which role, as agent specs. */
export interface Cast {
  readonly agent: string;
  readonly reviewers: readonly string[];
  readonly writer: string;
  readonly writerFallback: string | null;
}

export function chooseCast(settings: Settings, env: NodeJS.ProcessEnv): Cast {
  const installed = installedPresets(env);
  const agent = settings.agent ?? installed[0];
  if (agent === undefined) {
    throw new CannotWorkError(
      "No coding agent is installed. Install claude, codex, gemini, opencode or copilot, or pass --agent with anthropic:MODEL, openai:MODEL or a command.",
    );
  }
  const given = splitSpecList(settings.reviewers ?? []);
  const usual = installed.filter((name) => name === "claude" || name === "codex");
  const [first = agent, ...others] = new Set(given.length > 0 ? given : usual);
  const cast = {
    agent,
    reviewers: [first, ...others],
    writer: settings.writer ?? first,
    writerFallback: settings.writerFallback ?? null,
  };
  for (const spec of specsOf(cast)) parseSpec(spec);
  return cast;
}

export function writersOf({ writer, writerFallback }: Cast): string[] {
  return writerFallback ? [writer, writerFallback] : [writer];
}

export function specsOf(cast: Cast): string[] {
  return [...new Set([cast.agent, ...cast.reviewers, ...writersOf(cast)])];
}

/** The entry files that must lead these agents to the index. */
export function entryFilesFor(specs: readonly string[]): string[] {
  const read = specs
    .flatMap((spec) => knownProgram(spec) ?? [])
    .flatMap((name) => IMPORTERS.find(({ reader }) => reader === name)?.usual ?? []);
  return ENTRY_FILES.filter((file) => file === "AGENTS.md" || read.some((name) => name === file));
}

/** The preset that a spec names, or whose program its command runs. */
export function knownProgram(text: string): DocReader | undefined {
  const spec = parseSpec(text);
  if (spec.kind !== "command") return spec.kind === "preset" ? spec.name : undefined;
  const program = basename(spec.argv[0]).replace(/^cursor-agent$/, "cursor");
  return Object.hasOwn(DOC_LOADING, program) ? (program as DocReader) : undefined;
}
