import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { nightschool, scriptedNight } from "../../helpers/cli.js";

/**
 * A night whose agents are one shell script, which starts far sooner than Node. `roles` holds the commands of
 * each role. They see the agent's `$name` and the feature's number `$n`, and may call `cost` and `verdict`.
 */
export function shellNight(repo: string, roles: Record<string, string>) {
  const night = scriptedNight(repo);
  const [script, log] = [join(night.folder, "agent.sh"), join(night.folder, "calls.txt")];
  const setRoles = (own: typeof roles) => {
    const all = {
      task: `echo '{"prompt":"Add feature '$n'"}'`,
      checklist: `echo '{"items":[]}'`,
      agent: "echo work > src/work.js",
      review: "verdict 9",
      ...own,
      "*": `echo '{"edits":[]}'`,
    };
    const lines = [
      "name=$1; prompt=$NIGHTSCHOOL_PROMPT_FILE",
      `n=$(sed -n '/feature [0-9]/{s/.*feature \\([0-9][0-9]*\\).*/\\1/p;q;}' "$prompt")`,
      `echo "$NIGHTSCHOOL_ROLE $name $n" >> '${log}'`,
      `cost() { echo '{"costUsd":'$1',"inputTokens":'\${2:-0}',"outputTokens":0}' > "$NIGHTSCHOOL_USAGE_FILE"; }; cost 0`,
      `verdict() { echo '{"analysis":"x","completionScore":9,"codeQualityScore":9,"e2eScore":9,"overallScore":'$1',"checklist":['"$2"']}'; }`,
      "[ $NIGHTSCHOOL_ROLE = agent ] && mkdir -p src",
      "case $NIGHTSCHOOL_ROLE in",
      ...Object.entries(all).map(([role, commands]) => `${role}) ${commands}\n;;`),
      "esac",
    ];
    writeFileSync(script, lines.join("\n"));
  };
  setRoles(roles);
  const spec = (name = "main") => `sh ${script} ${name}`;
  return {
    ...night,
    spec,
    setRoles,
    spend: (command: string[], ...flags: string[]) =>
      night.spend(command, "--agent", spec(), "--reviewers", spec(), ...flags),
    /** Each as "NAME FEATURE". */
    calls: (role: string) =>
      (existsSync(log) ? readFileSync(log, "utf8").split("\n") : [])
        .filter((line) => line.startsWith(`${role} `))
        .map((line) => line.slice(role.length + 1)),
    /** Runs a command with no agent named, and none installed. */
    withoutAgents: (...args: string[]) =>
      nightschool([...args, "--repo", repo], { ...night.env, PATH: onlyGit(night.folder) }),
  };
}

function onlyGit(folder: string) {
  const link = join(folder, "git");
  if (!existsSync(link))
    symlinkSync(execFileSync("sh", ["-c", "command -v git"], { encoding: "utf8" }).trim(), link);
  return folder;
}
