import type { TaskBase } from "../../../workspace/workspace.js";
import { siftEnv } from "./env.js";
import type { EvalFile } from "./file.js";

/** The log cuts a longer line, and the end of a command must not go unseen. */
const PART_CHARS = 600;

/** What a file has run around each of its tasks. */
export interface EvalSetup {
  readonly base: Pick<TaskBase, "initCommand" | "env" | "binInstalls">;
  readonly finalChecks: readonly string[];
  readonly notices: readonly string[];
}

export function setupOf(path: string, file: EvalFile, usersInit: string | undefined): EvalSetup {
  const installs = file.binInstalls ?? [];
  const ownInit = file.initCommand || undefined;
  const finalChecks = (file.finalCheckCommands ?? []).filter(Boolean);
  const { kept, dropped } = siftEnv(file.env);
  const say = (what: string, text: string): string[] =>
    inParts(text).map((part, at) => `${path} ${what}${at > 0 ? " (continued)" : ""}: ${part}`);
  const settings = Object.entries(kept).map(([name, value]) => `${name}=${value}`);
  return {
    base: { initCommand: usersInit ?? ownInit, env: kept, binInstalls: installs },
    finalChecks,
    notices: [
      ...installs.flatMap(({ installScript }) => say("will run, to install a program", installScript)),
      ...say(
        usersInit ? "has an initCommand that yours replaces" : "will run, as initCommand",
        ownInit ?? "",
      ),
      ...finalChecks.flatMap((check) => say("will run, as a final check", check)),
      ...say("sets", settings.join(" ")),
      ...[...dropped].flatMap(([reason, names]) =>
        say(`has env that is dropped, as each ${reason}`, names.join(", ")),
      ),
    ],
  };
}

/** Control characters are spelled out, so that none can hide what follows it. */
function inParts(text: string): string[] {
  const spelled = text.replace(/\p{Cc}/gu, (char) =>
    char === "\n" ? "\\n" : `\\x${char.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
  return spelled.match(new RegExp(`.{1,${PART_CHARS}}`, "gsu")) ?? [];
}
