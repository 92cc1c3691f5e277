// The day's records are plain files, since a hook must add to them without SQLite, also while a night runs.
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { type Conversation, signalsSchema } from "../model/conversation.js";
import { sha256 } from "../support/hash.js";
import { parseJson } from "../support/parse-json.js";
import { replaceFile } from "../support/replace-file.js";
import { createHome, type Home } from "./home.js";

const LARGEST_RECORD = 64 * 2 ** 20;

/** A line of a conversation's file. Later lines win. */
const entrySchema = z
  .object({
    agent: z.string(),
    at: z.number(),
    transcript: z.string(),
    section: z.string(),
    arms: z.record(z.string(), z.boolean()),
    rating: z.enum(["good", "bad"]),
    failures: z.int(),
    signals: signalsSchema,
  })
  .partial();

const installSchema = z.object({
  since: z.number(),
  agents: z.array(z.string()),
  /** The user's consent to passive trials. */
  trials: z.boolean(),
  style: z.string().nullable(),
  /** By settings file, what did not exist before: "file", a folder, a key, or "exclude" for its line in git's list. */
  made: z.record(z.string(), z.array(z.string())),
});

export type Install = z.infer<typeof installSchema>;

/** What the hook gives to half of the conversations. */
export interface Offer {
  readonly id: string;
  readonly text: string;
}

/** As the hook works it out. */
export function conversationId(session: string): string {
  return sha256(session).slice(0, 32);
}

/** A file that cannot be read counts as one damaged line. */
function linesOf(file: string): string[] {
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (stats === undefined) return [];
    return stats.isFile() && stats.size <= LARGEST_RECORD
      ? readFileSync(file, "utf8").split("\n").filter(Boolean)
      : [""];
  } catch {
    return [""];
  }
}

export class DayBook {
  readonly dir: string;
  readonly hookScript: string;
  private readonly records: string;

  constructor(private readonly home: Home) {
    this.dir = join(home.state, "day");
    this.hookScript = join(this.dir, "hook.mjs");
    this.records = join(this.dir, "conversations");
  }

  install(): Install | null {
    const file = join(this.dir, "install.json");
    return existsSync(file)
      ? (installSchema.safeParse(parseJson(readFileSync(file, "utf8"))).data ?? null)
      : null;
  }

  saveInstall(install: Install): Promise<void> {
    this.create();
    return replaceFile(join(this.dir, "install.json"), [JSON.stringify(install)]);
  }

  offer(offers: readonly Offer[]): Promise<void> {
    return replaceFile(join(this.dir, "trial.json"), [JSON.stringify(offers)]);
  }

  /** Oldest first. `warn` hears of each file of which a part or all is damaged. */
  conversations(warn?: (text: string) => void): Conversation[] {
    const names = existsSync(this.records) ? readdirSync(this.records) : [];
    return names
      .flatMap((name) =>
        name.endsWith(".jsonl") ? (this.conversation(name.slice(0, -".jsonl".length), warn) ?? []) : [],
      )
      .sort((a, b) => a.startedAt - b.startedAt);
  }

  conversation(id: string, warn?: (text: string) => void): Conversation | undefined {
    const file = join(this.records, `${id}.jsonl`);
    const parsed = linesOf(file).map((line) => entrySchema.safeParse(parseJson(line)).data);
    if (parsed.includes(undefined)) warn?.(`Skipped what is damaged in ${file}.`);
    const entries = parsed.flatMap((entry) => entry ?? []);
    const first = entries.find(({ agent }) => agent !== undefined);
    if (first?.agent === undefined || first.at === undefined) return undefined;
    const last: typeof first = {};
    for (const entry of entries) Object.assign(last, entry);
    return {
      id,
      agent: first.agent,
      startedAt: first.at,
      lastAt: last.at ?? first.at,
      transcript: last.transcript ?? null,
      section: last.section ?? null,
      arms: first.arms ?? {},
      rating: last.rating ?? null,
      failures: last.failures ?? 0,
      signals: last.signals ?? null,
    };
  }

  note(id: string, entry: z.infer<typeof entrySchema>): void {
    this.create();
    const file = join(this.records, `${id}.jsonl`);
    // A full disk may have cut the line before it short.
    appendFileSync(file, `${existsSync(file) ? "\n" : ""}${JSON.stringify(entry)}\n`, { mode: 0o600 });
  }

  /** Leaves what was recorded. */
  removeInstall(): void {
    for (const name of ["install.json", "trial.json", "hook.mjs"])
      rmSync(join(this.dir, name), { force: true });
  }

  purge(): void {
    rmSync(this.dir, { recursive: true, force: true });
  }

  private create(): void {
    createHome(this.home);
    mkdirSync(this.records, { recursive: true, mode: 0o700 });
  }
}
