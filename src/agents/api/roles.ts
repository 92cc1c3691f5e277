import type { Role } from "../../model/agent.js";
import { renderPrompt } from "../../support/prompts.js";
import { clip } from "../../support/text.js";
import { findFile } from "../../support/text-file.js";
import type { AgentRequest } from "../agent.js";
import { confine } from "./tools/confine.js";
import { createTool, editTool } from "./tools/edit.js";
import { readEncodedFile } from "./tools/encoded-file.js";
import { readTool } from "./tools/read.js";
import { searchTool } from "./tools/search.js";
import { shellTool } from "./tools/shell.js";
import type { Tool } from "./tools/tool.js";

const MAX_INSTRUCTION_CHARS = 100_000;

export interface RoleRules {
  readonly tools: readonly Tool[];
  /** Its work is the changes that it makes. */
  readonly changesFiles: boolean;
  /** Its work is lost unless it replies, so it is told to before a limit is reached. */
  readonly needsReply: boolean;
  readonly maxSteps: number;
}

const ALL_TOOLS = [readTool, searchTool, editTool, createTool, shellTool];
const READS_AND_REPLIES: RoleRules = {
  tools: [readTool, searchTool],
  changesFiles: false,
  needsReply: true,
  maxSteps: 30,
};

export const ROLES: Readonly<Record<Role, RoleRules>> = {
  probe: { tools: [], changesFiles: false, needsReply: true, maxSteps: 2 },
  task: { tools: [], changesFiles: false, needsReply: true, maxSteps: 2 },
  corrections: { tools: [], changesFiles: false, needsReply: true, maxSteps: 2 },
  agent: { tools: ALL_TOOLS, changesFiles: true, needsReply: false, maxSteps: 100 },
  carve: { tools: ALL_TOOLS, changesFiles: true, needsReply: true, maxSteps: 100 },
  review: { tools: ALL_TOOLS, changesFiles: false, needsReply: true, maxSteps: 50 },
  write: READS_AND_REPLIES,
  survey: READS_AND_REPLIES,
  checklist: READS_AND_REPLIES,
};

/** It names no path, so that the attempts at one task share a cached prefix. */
export async function systemPrompt({ role, place }: AgentRequest): Promise<string> {
  const { tools, maxSteps, changesFiles } = ROLES[role];
  if (tools.length === 0) return "";
  return renderPrompt("builtin-system", {
    shell: tools.includes(shellTool) ? "yes" : "",
    changesFiles: changesFiles ? "yes" : "",
    maxSteps: `${maxSteps}`,
    instructions: clip((await readInstructions(place.dir)).trim(), MAX_INSTRUCTION_CHARS),
  });
}

async function readInstructions(dir: string): Promise<string> {
  const found = findFile(dir, "AGENTS.md");
  if (found === null) return "";
  try {
    const { text } = await readEncodedFile((await confine(found, [dir])).path);
    return text.replaceAll("\r\n", "\n");
  } catch {
    // It leads out of the workspace or is no text. Other agents work on without it too.
    return "";
  }
}
