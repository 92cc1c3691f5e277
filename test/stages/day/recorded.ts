// Conversations that scripts/record-conversations.ts held with the real programs.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { writeFiles } from "../../helpers/repo.js";

export const RECORDED = fileURLToPath(new URL("fixtures", import.meta.url));

/** What the person types, in order. Files, templates and a sub-agent's words are in capitals. */
export const SAID = {
  request: "Add a greeting like @notes.txt has",
  midTurn: "No, we always greet with please.",
  clean: "Clean the build folder.",
  refusal: "Never delete it, use make clean.",
  afterCommand: "but keep the comments",
  helper: "Ask a helper to look around.",
  wait: "Wait for the server.",
  test: "Run the tests.",
  inFork: "Wrong, a farewell comes last.",
};

const OURS = [...Object.values(SAID), "FILE CONTENTS", "COMMAND TEMPLATE", "HELPER "];
/** Of a text with our words in it, and of any other. */
const [LONGEST_TEXT, LONGEST_OTHER] = [280, 160];
/** Lines that hold only the program's own prompts and settings. Their kind is all that is kept of them. */
const OWN_LINE =
  /^(api-request.*|turn_context|world_state|token_.*|thread_settings_applied|system\.message|model\..*|session\.usage.*|hook\..*|cost-state)$/;
const OWN_KEY = /^(rendered|base_instructions|transformedContent|usage|tokens|metadata|toolTelemetry|tools)$/;

function shortened(key: string, value: unknown) {
  if (OWN_KEY.test(key)) return undefined;
  if (typeof value !== "string") return value;
  if (value.length <= (OURS.some((words) => value.includes(words)) ? LONGEST_TEXT : LONGEST_OTHER))
    return value;
  const isKept = (line: string, at: number) =>
    line.length < 60 &&
    (at === 0 || /^<\/?[\w-]+>$/.test(line) || OURS.some((words) => line.includes(words)));
  return value.split("\n").filter(isKept).join("\n");
}

function scrubLine(text: string): string {
  const line = JSON.parse(text);
  const { type, timestamp, payload, attachment } = line;
  if (attachment && !/^(file|queued_command)$/.test(attachment.type))
    line.attachment = { type: attachment.type };
  if (payload?.role === "developer") payload.content = [];
  if (!OWN_LINE.test(payload?.type ?? type ?? "")) return JSON.stringify(line, shortened);
  return JSON.stringify({
    type,
    timestamp,
    payload: payload && { type: payload.type },
    data: line.data && {},
  });
}

/** A saved file's name and text, without the folder that it was recorded in and the program's own prompts. */
export function scrub(file: string, text: string, root: string): [string, string] {
  const moved = (words: string) =>
    words
      .replaceAll(root, "/stage")
      .replaceAll(root.replace(/[^a-z\d]/gi, "-"), "-stage")
      .replace(/\/tmp\/claude-\d+/g, "/stage/tmp");
  if (!file.endsWith(".jsonl")) return [moved(file), moved(text)];
  return [moved(file), `${moved(text).split("\n").filter(Boolean).map(scrubLine).join("\n")}\n`];
}

/** Puts a program's files into `home`, as if they were of `repo`. Returns what its hooks were told. */
export function restore(agent: string, home: string, repo: string): { event: string; input: object }[] {
  const folder = join(RECORDED, agent);
  const read = (file: string) =>
    readFileSync(join(folder, file), "utf8").replaceAll("/stage/repo", repo).replaceAll("/stage/home", home);
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" });
  for (const file of files.filter((one) => statSync(join(folder, one)).isFile()))
    writeFiles(home, { [file]: read(file) });
  return read("hooks.jsonl")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}
