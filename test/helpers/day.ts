import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execaSync } from "execa";

/** Runs an installed hook as Claude Code would. */
export function fire(repo: string, event: string, input: unknown, env: Record<string, string> = {}) {
  const { hooks } = JSON.parse(readFileSync(join(repo, ".claude/settings.local.json"), "utf8"));
  const { exitCode, stdout, stderr } = execaSync("sh", ["-c", hooks[event].at(-1).hooks[0].command], {
    input: typeof input === "string" ? input : JSON.stringify(input),
    reject: false,
    env,
  });
  return { exitCode, stdout, stderr };
}

/** A conversation in which the person said these things, and the agent wrote `file`. */
export function converse(
  { repo, folder },
  id: string,
  messages: string[],
  file = "notes.txt",
  at = Date.now(),
) {
  const timestamp = new Date(at).toISOString();
  const content = [{ type: "tool_use", id: "1", name: "Write", input: { file_path: join(repo, file) } }];
  const lines = messages.flatMap((text) => [
    { type: "user", timestamp, message: { content: text } },
    { type: "assistant", timestamp, message: { content } },
  ]);
  const transcript_path = join(folder, `${id}.jsonl`);
  writeFileSync(transcript_path, lines.map((line) => `${JSON.stringify(line)}\n`).join(""));
  return fire(repo, "SessionStart", { session_id: id, transcript_path });
}
