import { billingNotices } from "../../agents/billing.js";
import { openingNotices } from "../../machinery/notices.js";
import { chooseRoles, specsOf } from "../../machinery/roles.js";
import { openProject, readFlags, withDefaults } from "../../settings/project.js";
import { workRoot } from "../../workspace/folders.js";
import { openRepository } from "../../workspace/repository.js";
import { makePlan } from "../plan.js";
import { checkAgents } from "./agents.js";
import { checkLoading } from "./docs.js";
import { type Finding, ok, problemFrom } from "./finding.js";
import { checkHooks } from "./hooks.js";
import { checkGit, checkInitCommand, checkRepository } from "./repository.js";
import { checkDisk, checkStore } from "./storage.js";

const SETTINGS_FIX = "Correct it. 'nightschool run --help' describes each setting.";

export interface Examination {
  readonly findings: Finding[];
  readonly notices: string[];
  readonly costUsd: number;
}

export interface ExamineOptions {
  readonly probe: boolean;
  readonly signal: AbortSignal;
  /** Called before anything that the notice names is run. */
  onNotice(text: string): void;
}

/** Checks all that a night needs. A fault in one part is a finding, and the parts that do not need it are still checked. */
export async function examine(
  flags: Readonly<Record<string, unknown>>,
  options: ExamineOptions,
): Promise<Examination> {
  const given = readFlags(flags);
  const findings: Finding[] = [];
  async function attempt<T>(
    check: Finding["check"],
    fix: string,
    work: () => T | Promise<T>,
  ): Promise<T | null> {
    try {
      return await work();
    } catch (error) {
      findings.push(problemFrom(check, error, fix));
      return null;
    }
  }
  const collect = (
    check: Finding["check"],
    fix: string,
    work: () => Finding[] | Promise<Finding[]>,
  ): Promise<unknown> => attempt(check, fix, async () => findings.push(...(await work())));

  const hasGit = await collect("git", "Install git.", checkGit);
  const repo = hasGit
    ? await attempt("repository", "Pass --repo PATH.", () => openRepository(given.repo ?? "."))
    : null;
  if (repo) await collect("repository", "Check it with 'git fsck'.", () => checkRepository(repo));

  const configured = repo && (await attempt("settings", SETTINGS_FIX, () => openProject(flags)));
  const project = configured ?? (repo && (await openProject({ ...flags, config: "none" })));
  const settings = project?.settings ?? withDefaults(given);
  const roles = await attempt("agent", "Name one with --agent.", () => chooseRoles(settings, process.env));
  const plan = configured && roles && (await attempt("settings", SETTINGS_FIX, () => makePlan(configured)));
  if (plan) findings.push(ok("settings", plan.project.settingsFile ?? "No settings file, so defaults hold"));
  if (configured) await collect("settings", SETTINGS_FIX, () => checkInitCommand(configured));

  if (project) await collect("store", "Restore it, or use another --home.", () => checkStore(project.home));
  const work = await attempt("disk", "Set NIGHTSCHOOL_WORK_DIR.", () => workRoot(repo?.root));
  const folders = [project?.home.dir, work].flatMap((dir) => dir ?? []);
  await collect("disk", "Use another folder.", () =>
    Promise.all(folders.map((dir) => checkDisk(dir, settings.minFreeDisk))),
  );

  const specs = roles ? specsOf(roles) : [];
  const notices = plan ? openingNotices(plan) : billingNotices(specs, process.env);
  for (const notice of notices) options.onNotice(notice);
  // Under faulty settings these may be the wrong agents, and what the file would run has not been said.
  const probe = options.probe && (plan !== null || repo === null);
  let costUsd = 0;
  const onCost = (usd: number): void => {
    costUsd += usd;
  };
  if (work) {
    await collect("sandbox", "See docs/sandbox.md.", () =>
      checkAgents({ project, settings, specs, probe, signal: options.signal, onCost }),
    );
  }
  if (repo && roles)
    await collect("docs", "Check that you may read the entry files.", () => checkLoading(repo, roles));
  if (project) findings.push(...checkHooks(project));
  return { findings, notices, costUsd };
}
