import { DEFAULTS } from "./schema.js";

export interface Detected {
  readonly agent: string | null;
  readonly reviewers: readonly string[];
  readonly initCommand: string | null;
  readonly testCommand: string | null;
}

// JSON's strings and lists of strings are TOML's too.
function line(key: string, found: string | readonly string[] | null, example: string): string {
  return found?.length ? `${key} = ${JSON.stringify(found)}` : `# ${key} = ${example}`;
}

/** The text that `init` writes. What was not detected stands as a comment. */
export function settingsText({ agent, reviewers, initCommand, testCommand }: Detected): string {
  return `# Settings for nightschool. Each key is a flag of 'nightschool run' too, and the flag wins.
# 'nightschool run --help' lists them all. 'nightschool doctor' checks this file.

# The coding agent whose docs should improve: claude, codex, gemini or opencode (each takes :MODEL),
# anthropic:MODEL, openai:MODEL, or any command.
${line("agent", agent, '"claude"')}

# They score each attempt. The first one also writes the tasks and the doc edits.
${line("reviewers", reviewers, '["claude", "codex"]')}

# Prepares each workspace. It runs at old commits too, so it must work there.
${line("init-command", initCommand, '"make setup"')}

# Runs a commit's own tests as a hidden check. {files} stands for them.
${line("test-command", testCommand, '"npm test -- {files}"')}

# Dollars that one run may spend, over all roles.
# max-cost = ${DEFAULTS.maxCost}

# Start no attempt after this local time.
# until = "06:30"

# Replay the last commits in order, instead of a choice among the recent ones.
# commits = ${DEFAULTS.commits}

# How many coding agents work at once.
# parallelism = ${DEFAULTS.parallelism}

# Time for one attempt.
# agent-timeout = "${DEFAULTS.agentTimeout / 60_000}m"

# Pages that no edit may touch.
# locked = ["docs/legal/**"]

# With "require", nightschool refuses to run where it cannot confine the agents.
# sandbox = "${DEFAULTS.sandbox}"

# Your own commands. They get JSON on standard input and run outside the sandbox.
# [hooks]
# before-trial = "./scripts/check-edit"
# run-end = "./scripts/notify"
`;
}
