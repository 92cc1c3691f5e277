// A model tests what the docs say against the code.
import { z } from "zod";
import type { Snapshot } from "../../agent-docs/check/snapshot.js";
import { isProse } from "../../agent-docs/files/paths.js";
import { inWorkspace, runChecks, runJob } from "../../machinery/jobs/local-executor.js";
import type { Machine } from "../../machinery/jobs/machine.js";
import type { Hold } from "../../machinery/money/budget.js";
import type { Calls } from "../../machinery/money/calls.js";
import type { CallKind } from "../../machinery/money/cost-book.js";
import type { Log } from "../../model/events.js";
import { docFindingSchema, type Finding } from "../../model/finding.js";
import type { Memo } from "../../store/memos.js";
import type { Store } from "../../store/store.js";
import { fingerprint } from "../../support/hash.js";
import { renderPrompt } from "../../support/prompts.js";
import { oneLine } from "../../support/text.js";
import type { DocSet } from "../../workspace/doc-set.js";
import type { Repository } from "../../workspace/repository.js";
import type { PreparedTask } from "../../workspace/workspace.js";
import { claimSchema, confirm } from "./evidence.js";
import { type Section, showSection } from "./sections.js";

const MOST_CLAIMS = 40;
const COMMAND_TIMEOUT_MS = 180_000;

const replySchema = z.object({ findings: z.array(claimSchema) });
/** `confirmed` is missing until the evidence has been checked. */
const verdictSchema = z.object({
  claims: z.array(claimSchema),
  confirmed: z.array(docFindingSchema).optional(),
});
export type Verdict = z.infer<typeof verdictSchema>;

/** What has been bought for each section, with this agent and over this code. */
export class Verdicts {
  private readonly inputs: string;

  constructor(
    private readonly store: Store,
    agent: string,
    code: Snapshot,
    docs: DocSet,
  ) {
    // A commit that only changes other docs leaves a verdict standing.
    const files = [...code.files].map(([path, { blob }]) =>
      isProse(path) || Object.hasOwn(docs, path) ? [] : [path, blob],
    );
    this.inputs = fingerprint([agent, files.flat()]);
  }

  of(section: Section): Memo<Verdict> {
    return this.store.memos.at(`claims:${fingerprint([this.inputs, section])}`, verdictSchema);
  }
}

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly calls: Calls;
  readonly machine: Machine;
  readonly signal: AbortSignal;
  readonly repo: Repository;
  readonly kind: CallKind;
  readonly verdicts: Verdicts;
  readonly prepared: PreparedTask;
  readonly docs: DocSet;
  /** What the free check found. */
  readonly known: readonly Finding[];
  /** What the copies lack. */
  readonly notes: readonly string[];
}

export class ClaimTester {
  constructor(private readonly needs: Needs) {}

  /** One call for all of these. Its reply is stored the moment it comes. */
  async buy(sections: readonly Section[], hold: Hold): Promise<void> {
    const { store, log, calls, machine, kind, verdicts, prepared, docs, notes } = this.needs;
    const known = this.needs.known.filter(
      (finding) => finding.suggestion === undefined && sections.some((one) => holds(one, finding)),
    );
    const prompt = renderPrompt("check", {
      notes: notes.join(" "),
      known: known.map(({ file, line, message }) => oneLine(`${file}:${line}: ${message}`, 400)).join("\n"),
      docs: sections.map(showSection).join("\n"),
    });
    await inWorkspace(prepared, docs, async (place) => {
      const answer = await calls.ask({
        ...kind,
        hold,
        schema: replySchema,
        render: () => prompt,
        send: (job, control) => runJob(machine, job, { role: kind.role, place, replySchema }, control),
      });
      if (answer.kind === "failed") log.warn(`${sections[0]?.file} could not be tested: ${answer.detail}`);
      if (answer.kind !== "answered") return;
      const claims = answer.value.findings.slice(0, MOST_CLAIMS);
      const homeOf = (claim: (typeof claims)[number]): Section | undefined =>
        sections.find((one) => holds(one, claim)) ??
        sections.find(({ file }) => file === claim.file) ??
        sections[0];
      store.transaction(() => {
        for (const section of sections)
          verdicts.of(section).set({ claims: claims.filter((claim) => homeOf(claim) === section) });
      });
    });
  }

  /** Checks the evidence of a section that is bought. It costs nothing. */
  async confirm(section: Section): Promise<void> {
    const { machine, repo, signal, verdicts, prepared, docs } = this.needs;
    const verdict = verdicts.of(section).get();
    if (verdict === undefined || verdict.confirmed !== undefined) return;
    const run = (command: string): Promise<string> =>
      inWorkspace(prepared, docs, async (place) => {
        const job = { patchFile: null, files: {}, commands: [command], timeoutMs: COMMAND_TIMEOUT_MS };
        return (await runChecks(machine, place, job, {}, signal))?.[0]?.output ?? "";
      });
    const confirmed: Finding[] = [];
    for (const claim of verdict.claims)
      confirmed.push(...[(await confirm(claim, section, repo, run)) ?? []].flat());
    if (!signal.aborted) verdicts.of(section).set({ ...verdict, confirmed });
  }
}

function holds({ file, first, lines }: Section, place: Pick<Finding, "file" | "line">): boolean {
  return place.file === file && place.line >= first && place.line < first + lines.length;
}
