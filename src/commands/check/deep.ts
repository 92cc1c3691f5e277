import PQueue from "p-queue";
import { type CheckedDocs, inOrder } from "../../agent-docs/check/check.js";
import { silencedIn } from "../../agent-docs/check/silence.js";
import { commitSnapshot } from "../../agent-docs/check/snapshot.js";
import { pageText } from "../../agent-docs/files/pages.js";
import { isProse } from "../../agent-docs/files/paths.js";
import { splitSpecList } from "../../agents/spec.js";
import { type CallKind, CostBook } from "../../machinery/money/cost-book.js";
import type { Ending } from "../../machinery/pace/stop.js";
import { type Machinery, type Observer, runSession } from "../../machinery/session.js";
import type { Finding } from "../../model/finding.js";
import type { Project } from "../../settings/project.js";
import { ClaimTester, Verdicts } from "../../stages/check/claims.js";
import { inCalls, type Section, sectionsOf } from "../../stages/check/sections.js";
import { peekStore, type Store } from "../../store/store.js";
import { totalsOf } from "../../store/totals.js";
import { CannotWorkError } from "../../support/errors.js";
import { count, oneLine } from "../../support/text.js";
import { InitFailedError, type PreparedTask } from "../../workspace/workspace.js";
import { makePlan, type Plan } from "../plan.js";
import { leaveReport } from "../report.js";

/** What a deep check has yet to buy. */
export interface Estimate {
  readonly agent: string;
  readonly calls: number;
  readonly costUsd: number;
  /** No call of the kind has been seen. */
  readonly isGuess: boolean;
}

export interface DeepResult extends Partial<Ending> {
  /** With those of the free check. */
  readonly findings: Finding[];
  readonly unchecked: string[];
  readonly estimate: Estimate;
  readonly costUsd: number;
}

export function describeEstimate({ agent, calls, costUsd, isGuess }: Estimate): string {
  if (calls === 0) return "These docs were tested against this code before, so there is nothing to buy.";
  return `Testing the docs takes ${count(calls, "call")} to ${agent}, at about $${costUsd.toFixed(2)} in all${isGuess ? " (a guess, until one call has been seen)" : ""}.`;
}

/** Without an observer it is a dry run, which gives what is stored. */
export async function checkDeeply(
  project: Project,
  free: CheckedDocs,
  observer: Observer | null,
): Promise<DeepResult> {
  const { settings, repo } = project;
  const agent = settings.writer ?? splitSpecList(settings.reviewers ?? [])[0] ?? settings.agent;
  const roles = agent === undefined ? {} : { agent, writer: agent, reviewers: undefined };
  const plan = makePlan(
    { ...project, settings: { ...settings, ...roles, redis: undefined } },
    { dryRun: observer === null },
  );
  // Every command agent knows this role, and every preset may run commands in it.
  const kind: CallKind = { role: "review", agent: plan.roles.writer };
  const code = await commitSnapshot(repo.root, repo.head);
  const pages = free.pages.filter(
    ({ path, text }) =>
      text !== pageText(free.before ?? {}, path) && !silencedIn(text)({ line: 0, name: "" }),
  );
  const sections = pages.flatMap(sectionsOf);
  const verdictsIn = (store: Store): Verdicts => new Verdicts(store, kind.agent, code, free.docs);

  const earlier = peekStore(project.home);
  let stored: DeepResult;
  let isDone: boolean;
  try {
    const verdicts = verdictsIn(earlier);
    const calls = inCalls(sections.filter((section) => !verdicts.of(section).get())).length;
    const { typicalUsd, seen } = new CostBook(earlier).expect(kind);
    const estimate = { agent: kind.agent, calls, costUsd: calls * typicalUsd, isGuess: !seen };
    stored = { ...gather(free, sections, verdicts), estimate, costUsd: 0 };
    isDone = sections.every((section) => verdicts.of(section).get()?.confirmed);
  } finally {
    earlier.close();
  }
  if (observer === null || isDone) return stored;

  return runSession(plan, observer, {
    command: "check",
    source: {
      name: "history",
      notices: [`${describeEstimate(stored.estimate)} The limit is $${settings.maxCost}.`],
      answerFiles: [],
    },
    gate: plan.gate.name,
    agentsUsed: { agent: null, reviewers: [], writers: [kind.agent] },
    work: (machinery) =>
      testSections(machinery, plan, { free, sections, kind, verdicts: verdictsIn(machinery.store) }),
    async conclude({ store, run }, ending) {
      const { findings, unchecked } = gather(free, sections, verdictsIn(store));
      const notes = findings.map(({ file, line, message, evidence = "" }) =>
        oneLine(`${file}:${line}: ${message} ${evidence}`, 1000),
      );
      const verdict = `${count(findings.length, "finding")} in ${count(free.pages.length, "doc")}.`;
      await leaveReport(store, run.id, {
        title: "Check of the agent docs",
        verdict,
        notes: [...notes, ...unchecked],
      });
      return { ...stored, ...ending, findings, unchecked, costUsd: totalsOf(store, run.id).costUsd };
    },
  });
}

interface Work {
  readonly free: CheckedDocs;
  readonly sections: readonly Section[];
  readonly kind: CallKind;
  readonly verdicts: Verdicts;
}

async function testSections(
  machinery: Machinery,
  plan: Plan,
  { free, sections, kind, verdicts }: Work,
): Promise<void> {
  const { store, log, calls, machine, pace } = machinery;
  const { budget, stop } = pace;
  const unbought = (): Section[] => sections.filter((section) => !verdicts.of(section).get());
  const wanted = unbought();
  if (wanted.length > 0) await machinery.probe([kind.agent]);
  const { prepared, notes } = await prepare(machinery, plan);
  try {
    const about = { repo: plan.project.repo, docs: free.docs, known: free.findings, signal: stop.aborting };
    const tester = new ClaimTester({ store, log, calls, machine, kind, verdicts, prepared, notes, ...about });
    const queue = new PQueue({ concurrency: plan.settings.parallelism });
    const buy = async (group: readonly Section[]): Promise<void> => {
      const holds = (await budget.reserve([kind])) ?? [];
      for (const hold of holds) await tester.buy(group, hold).finally(() => budget.release(holds));
    };
    const outcomes = await Promise.allSettled(inCalls(wanted).map((group) => queue.add(() => buy(group))));
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
    for (const section of sections) await tester.confirm(section);
  } finally {
    await prepared.dispose();
  }
  // A check that did not take place must not pass.
  if (stop.ending === null && unbought().length > 0)
    throw new CannotWorkError(
      `${kind.agent} gave no verdict on ${unbought()[0]?.file}. The log has the cause.`,
    );
  stop.soon({ status: "finished", reason: "The docs are tested." });
}

/** Reading the code needs no install, so one that fails costs only the examples. */
async function prepare(
  { machine, log, pace }: Machinery,
  { project, settings }: Plan,
): Promise<{ prepared: PreparedTask; notes: string[] }> {
  const base = { repo: project.repo.root, commit: project.repo.head };
  try {
    const prepared = await machine.workspaces.prepare(
      { ...base, initCommand: settings.initCommand },
      pace.stop.aborting,
    );
    return { prepared, notes: [...prepared.notes] };
  } catch (error) {
    if (!(error instanceof InitFailedError)) throw error;
    log.warn(`The init command failed, so examples may not run: ${oneLine(error.message, 400)}`);
    const prepared = await machine.workspaces.prepare(base, pace.stop.aborting);
    return { prepared, notes: [...prepared.notes, "Its dependencies could not be installed."] };
  }
}

function gather(
  free: CheckedDocs,
  sections: readonly Section[],
  verdicts: Verdicts,
): Pick<DeepResult, "findings" | "unchecked"> {
  const found: Finding[] = [];
  const untested = new Set<string>();
  let dropped = 0;
  for (const section of sections) {
    const { claims = [], confirmed } = verdicts.of(section).get() ?? {};
    if (confirmed === undefined) untested.add(section.file);
    else dropped += claims.length - confirmed.length;
    const isSilenced = silencedIn(pageText(free.docs, section.file) ?? "");
    const oldLines = new Set(pageText(free.before ?? {}, section.file)?.split("\n"));
    found.push(
      ...(confirmed ?? []).filter(
        (one) => !isSilenced(one) && !oldLines.has(section.lines[one.line - section.first] ?? ""),
      ),
    );
  }
  const covers = (claim: Finding, known: Finding): boolean =>
    claim.file === known.file && claim.line === known.line && claim.name.includes(known.name);
  const claims = found.filter(
    (claim) => !free.findings.some((known) => known.suggestion !== undefined && covers(claim, known)),
  );
  const rest = free.findings.filter((known) => !claims.some((claim) => covers(claim, known)));
  const isDirty = free.code.uncommitted?.some(
    ({ path }) => !isProse(path) && !Object.hasOwn(free.docs, path),
  );
  const unchecked = [
    untested.size > 0 &&
      `No model has tested all of ${[...untested].slice(0, 8).join(", ")}${untested.size > 8 ? ", …" : ""}.`,
    dropped > 0 &&
      `The model reported ${count(dropped, "more finding")}, for which the evidence did not hold.`,
    isDirty && "The model gets the code of HEAD, without your uncommitted changes.",
    free.before !== null && "The model tests only the lines of the docs that changed since the base.",
  ];
  return {
    findings: inOrder([...rest, ...claims], free.pages),
    unchecked: [...free.unchecked, ...unchecked.filter((text) => typeof text === "string")],
  };
}
