// Runs inside people's conversations: hook.mjs AGENT start|stop. `day install` copies it into the day's folder.
// It imports only Node's own modules and opens neither the store nor the transcript, so it is quick and never waits.
import { createHash } from "node:crypto";
import { appendFileSync, existsSync, readFileSync, writeSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";

const LONGEST_FIELD = 4096;
const INPUT_WAIT_MS = 2000;
const MOST_INPUT = 2 ** 24;

interface Offer {
  readonly id: string;
  readonly text: string;
}

const [, script = "", agent = "", event = ""] = process.argv;
const folder = dirname(script);
const hash = (text: string): string => createHash("sha256").update(text).digest("hex");

function field(input: Record<string, unknown>, ...names: string[]): string | undefined {
  return names
    .map((name) => input[name])
    .find(
      (value): value is string => typeof value === "string" && value !== "" && value.length < LONGEST_FIELD,
    );
}

/** The CLIs of Copilot and Cursor do not always say where it is. */
function usualTranscript(
  session: string,
  { workspace_roots: roots }: Record<string, unknown>,
): string | undefined {
  if (agent === "copilot")
    return join(
      process.env.COPILOT_HOME || join(homedir(), ".copilot"),
      "session-state",
      session,
      "events.jsonl",
    );
  if (agent !== "cursor" || !Array.isArray(roots)) return undefined;
  const project = String(roots[0])
    .replace(/[^a-z\d]+/gi, "-")
    .replace(/^-/, "");
  const saved = join(homedir(), ".cursor/projects", project, "agent-transcripts");
  return [join(saved, session), saved].map((dir) => join(dir, `${session}.jsonl`)).find(existsSync);
}

function offers(): Offer[] {
  try {
    return JSON.parse(readFileSync(join(folder, "trial.json"), "utf8")).filter(({ text }: Offer) => text);
  } catch {
    return [];
  }
}

function trialsIn(file: string): string[] {
  try {
    return Object.keys(JSON.parse(readFileSync(file, "utf8").split("\n", 1)[0] ?? "").arms ?? {});
  } catch {
    return [];
  }
}

function record(input: Record<string, unknown>): void {
  const session = field(input, "conversation_id", "session_id", "sessionId");
  if (session === undefined || (event !== "start" && event !== "stop")) return;
  // Copilot CLI fires it for a sub-agent too, with the transcript of its parent.
  if (field(input, "agentId", "agent_id") !== undefined) return;
  const transcript = field(input, "transcript_path", "transcriptPath") ?? usualTranscript(session, input);
  // Not by agent, since some run each other's hooks.
  const file = join(folder, "conversations", `${hash(session).slice(0, 32)}.jsonl`);

  // A conversation is in the trials that it began with. The same coins fall again when it is resumed or compacted.
  const isNew = !existsSync(file);
  const begunWith = isNew ? undefined : trialsIn(file);
  // A fork has had whatever its parent was given.
  const isFresh = event === "start" && !(isNew && (input.source === "resume" || input.source === "fork"));
  const trials = isFresh ? offers().filter(({ id }) => begunWith?.includes(id) ?? true) : [];
  const isGiven = ({ id }: Offer): boolean => hash(`${session} ${id}`) < "8";
  const arms = isNew ? Object.fromEntries(trials.map((offer) => [offer.id, isGiven(offer)])) : undefined;
  // A full disk may have cut the line before it short.
  const line = `${isNew ? "" : "\n"}${JSON.stringify({ agent, at: Date.now(), transcript, arms })}\n`;
  appendFileSync(file, line, { mode: 0o600 });

  const lessons = trials.filter(isGiven).map(({ text }) => text);
  if (lessons.length === 0) return;
  const additionalContext = `Notes for work in this repository:\n\n${lessons.join("\n\n")}`;
  const replies: Record<string, object> = {
    copilot: { additionalContext },
    cursor: { additional_context: additionalContext },
  };
  const usual = { hookSpecificOutput: { hookEventName: "SessionStart", additionalContext } };
  writeSync(1, JSON.stringify(replies[agent] ?? usual));
}

process.on("uncaughtException", () => process.exit(0));
setTimeout(() => process.exit(0), INPUT_WAIT_MS).unref();
const chunks: Buffer[] = [];
let size = 0;
process.stdin.on("data", (chunk: Buffer) => {
  size += chunk.length;
  if (size <= MOST_INPUT) chunks.push(chunk);
});
process.stdin.on("end", () => {
  if (!process.env.NIGHTSCHOOL_ROLE) record(JSON.parse(Buffer.concat(chunks).toString().trim()));
});
