import { IMPORTERS } from "../agent-docs/editing/entry-files.js";
import { ENTRY_FILES } from "../agent-docs/files/paths.js";
import { knownProgram } from "../agents/known-program.js";
import { installedPresets, parseSpec, splitSpecList } from "../agents/spec.js";
import type { Project } from "../settings/project.js";
import type { Settings } from "../settings/schema.js";
import { CannotWorkError } from "../support/errors.js";
import type { CallKind } from "./money/cost-book.js";

/** Who plays which role, as agent specs. */
export interface Roles {
  readonly agent: string;
  readonly reviewers: readonly string[];
  readonly writer: string;
  readonly writerFallback: string | null;
}

export function chooseRoles(settings: Settings, env: NodeJS.ProcessEnv): Roles {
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
  const roles = {
    agent,
    reviewers: [first, ...others],
    writer: settings.writer ?? first,
    writerFallback: settings.writerFallback ?? null,
  };
  for (const spec of specsOf(roles)) parseSpec(spec);
  return roles;
}

/** The agents that a command calls on. */
export interface AgentsUsed {
  readonly agent: string | null;
  readonly reviewers: readonly string[];
  /** They work on this machine, also where there are workers. */
  readonly writers: readonly string[];
}

/** What a run needs to start, read and checked before anything is written or spent. */
export interface Setup {
  readonly project: Project;
  readonly settings: Settings;
  readonly roles: Roles;
}

export function reviewKinds(reviewers: readonly string[]): CallKind[] {
  return reviewers.map((agent) => ({ role: "review", agent }));
}

export function writersOf({ writer, writerFallback }: Roles): string[] {
  return writerFallback ? [writer, writerFallback] : [writer];
}

export function specsOf(roles: Roles): string[] {
  return [...new Set([roles.agent, ...roles.reviewers, ...writersOf(roles)])];
}

/** The entry files that must lead these agents to the index. */
export function entryFilesFor(specs: readonly string[]): string[] {
  const read = specs
    .flatMap((spec) => knownProgram(spec) ?? [])
    .flatMap((name) => IMPORTERS.find(({ reader }) => reader === name)?.usual ?? []);
  return ENTRY_FILES.filter((file) => file === "AGENTS.md" || read.some((name) => name === file));
}
