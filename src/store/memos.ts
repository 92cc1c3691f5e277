// Small facts, and paid replies that are in no other table. The keys are part of the store's format.

import { z } from "zod";
import type { Lesson, Refused } from "../model/lesson.js";
import type { MemoRow } from "../model/rows.js";
import { fingerprint } from "../support/hash.js";
import { type Connection, Table } from "./table.js";

export interface Memo<T> {
  /** Undefined if there is none, or if it is damaged. */
  get(): T | undefined;
  set(value: T): void;
}

const strings = z.array(z.string()).readonly();

const branch = z.object({
  branch: z.string(),
  /** The commits at which it may stand. Null in a store from before they were noted. */
  tips: strings.nullable().default(null),
  /** Whether merging it brings every kept edit. */
  isWhole: z.boolean().default(true),
});

const namesPage = (value: unknown): boolean => z.object({ path: z.string() }).safeParse(value).success;
const proposals = z.object({
  proposals: z.array(z.custom<Lesson>(namesPage)).readonly(),
  /** Which pages the author was shown whole. */
  seen: strings.optional(),
  admitted: z.int(),
  refusals: z.array(z.custom<Refused>(namesPage)).readonly(),
});

const confirmation = z.object({ dropped: z.string().nullable(), output: z.string().optional() });
const screening = z.object({ followed: z.record(z.string(), z.boolean()), safety: strings });

const finds = z.object({
  /** The agent is not asked again for a number that it fell short of. */
  wanted: z.int(),
  finds: z.array(z.object({ id: z.string(), prompt: z.string(), files: strings })).readonly(),
});
/** `patch` is a key in the blobs. */
const removal = z.union([
  z.object({ prompt: z.string(), patch: z.string() }),
  z.object({ dropped: z.string() }),
]);

export type ProposalBatch = z.infer<typeof proposals>;
export type BranchMemo = z.infer<typeof branch>;
export type Removal = z.infer<typeof removal>;

class MemoTable extends Table<MemoRow> {
  byKey(key: string): MemoRow | undefined {
    return this.first("key = ?", key);
  }
}

/** Each `inputs` lists what the fact depends on, so that it is found again only while they hold. */
export class Memos {
  private readonly table: MemoTable;

  constructor(private readonly connection: Connection) {
    this.table = new MemoTable(connection, "memos", { value: null });
  }

  /** Edits that a run found in the user's docs. */
  takenEdits(): Memo<readonly number[]> {
    return this.at("taken", z.array(z.int()).readonly());
  }

  docsBranch(): Memo<BranchMemo> {
    return this.at("branch", branch);
  }

  lastSurveyedCommit(): Memo<string> {
    return this.at("survey", z.string());
  }

  /** HEAD when the `survey` command last bought one. */
  surveyCommandHead(): Memo<string> {
    return this.at("survey:head", z.string());
  }

  /** The id of the newest round that the writer has read for patterns across tasks. */
  lastRoundReadForPatterns(): Memo<number> {
    return this.at("patterns:read", z.int());
  }

  /** Each criteria file has its own level. */
  level(criteria: unknown): Memo<number> {
    return this.at(`level:${fingerprint(criteria)}`, z.int());
  }

  writerKnowsRole(role: string, writer: string): Memo<true> {
    return this.at(`knows:${role}:${fingerprint(writer)}`, z.literal(true));
  }

  /** One reply of an author, and how many of its proposals have been through the guards. */
  proposals(author: string, pass: "first" | "second"): Memo<ProposalBatch> {
    return this.at(`${author}:${pass}`, proposals);
  }

  eraseProposals(author: string): void {
    this.connection.db.run("DELETE FROM memos WHERE instr(key, ?) = 1", `${author}:`);
  }

  /** The author who wrote a lesson for this topic of corrections. */
  correctionAuthor(topic: string): Memo<string> {
    return this.at(`correction:${fingerprint(topic)}`, z.string());
  }

  /** How often the writer failed at this topic of corrections. */
  correctionFailures(topic: string): Memo<number> {
    return this.at(`correction:${fingerprint(topic)}:failures`, z.int());
  }

  /** Why a hidden test was dropped, or null if it stands. */
  hiddenTest(inputs: readonly unknown[]): Memo<z.infer<typeof confirmation>> {
    return this.at(`check:${fingerprint(inputs)}`, confirmation);
  }

  /** Which rules the real change of a task followed. */
  ruleScreening(ruleIds: readonly string[], taskKey: string): Memo<z.infer<typeof screening>> {
    return this.at(`rules:${fingerprint(ruleIds)}:${taskKey}`, screening);
  }

  carveFinds(inputs: readonly unknown[]): Memo<z.infer<typeof finds>> {
    return this.at(`carve:find:${fingerprint(inputs)}`, finds);
  }

  carveRemoval(inputs: readonly unknown[]): Memo<Removal> {
    return this.at(`carve:remove:${fingerprint(inputs)}`, removal);
  }

  /** The time limit that a removal ran into. */
  carveTimeout(inputs: readonly unknown[]): Memo<number> {
    return this.at(`carve:remove:${fingerprint(inputs)}:timed-out`, z.number());
  }

  carveBuilds(inputs: readonly unknown[]): Memo<true> {
    return this.at(`carve:build:${fingerprint(inputs)}`, z.literal(true));
  }

  /** For a value whose schema belongs to a stage. */
  at<T>(key: string, schema: z.ZodType<T>): Memo<T> {
    return {
      get: () => {
        const row = this.table.byKey(key);
        if (row === undefined || row.value === null) return undefined;
        const read = schema.safeParse(row.value);
        if (!read.success) this.connection.onDamage(`The value of row ${row.id} in memos`);
        return read.data;
      },
      set: (value) => void this.table.insert({ key, value }),
    };
  }
}
