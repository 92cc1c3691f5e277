import { detectInitCommand } from "../../settings/detect-init.js";
import type { Project } from "../../settings/project.js";
import { isCheckedOut } from "../../stages/branch/branch-ref.js";
import { count, shellQuote } from "../../support/text.js";
import { fetchesOnDemand, git } from "../../workspace/git.js";
import type { Repository } from "../../workspace/repository.js";
import { type Finding, ok, problem, warning } from "./finding.js";

const OLDEST_GIT = "2.32";

export async function checkGit(): Promise<Finding[]> {
  const version = /\d+\.\d+(\.\d+)?/.exec(await git("/", ["version"]))?.[0] ?? "0";
  return version.localeCompare(OLDEST_GIT, "en", { numeric: true }) < 0
    ? [problem("git", `git ${version} is too old.`, `Install git ${OLDEST_GIT} or later.`)]
    : [ok("git", `git ${version}`)];
}

export async function checkRepository(repo: Repository): Promise<Finding[]> {
  const commits = Number(await git(repo.root, ["rev-list", "--count", "--first-parent", repo.head]));
  const findings = [ok("repository", `${repo.root}, with ${count(commits, "commit")}`)];
  const warn = (message: string, fix: string): number => findings.push(warning("repository", message, fix));
  if (repo.shallow)
    warn("It is a shallow clone, so older commits cannot become tasks.", "Run 'git fetch --unshallow'.");
  else if (commits < 2) warn("There is no history to replay.", "Give the task yourself, with --prompt.");
  if (fetchesOnDemand(repo.root)) {
    warn(
      "It is a partial clone, so a run fetches old files from its remote.",
      "See that 'git fetch' works without asking, or use a full clone.",
    );
  }
  if (await isCheckedOut(repo)) {
    warn(
      "The branch nightschool/docs is checked out, so a run cannot update it.",
      "Switch to your own branch.",
    );
  }
  return findings;
}

export async function checkInitCommand({ repo, settings, settingsFile }: Project): Promise<Finding[]> {
  const detected = settings.initCommand ? null : await detectInitCommand(repo);
  if (detected === null) return [];
  const inFile = settingsFile ? `Set init-command in ${settingsFile}` : "Run 'nightschool init'";
  return [
    warning(
      "settings",
      "No init command is set, so agents and reviewers start without the dependencies.",
      `${inFile}, or pass --init-command ${shellQuote(detected)}.`,
    ),
  ];
}
