import { dirname } from "node:path";
import type { RealProgram } from "../../agents/recordings.js";
import {
  assertOutcome,
  COMMAND,
  fixturePath,
  formatRecording,
  hidesLimit,
  REPLY,
  type Scenario,
} from "../../agents/recordings.js";
import { writeFiles } from "../../helpers/repo.js";
import { binFolder } from "./install.js";
import type { Move, Turn } from "./mock-model.js";
import { callOnce } from "./one-call.js";
import { DUMMY_KEY, onStage, PROGRAMS } from "./programs.js";
import { REFUSALS } from "./refusals.js";

/** Plays one scenario to the real program, and with `record` keeps its output as a fixture. */
export async function checkScenario(name: RealProgram, scenario: Scenario, record: boolean) {
  const timeUp = new AbortController();
  const play = ({ api, step }: Turn): Move => {
    if (scenario !== "success" && scenario !== "timeout") {
      if (hidesLimit(name, scenario) && scenario === "rate-limit") setTimeout(() => timeUp.abort(), 3000);
      return REFUSALS[scenario === "logged-out" ? "bad-key" : scenario][api];
    }
    if (step === 0) return PROGRAMS[name].shell(COMMAND);
    if (scenario === "success") return { text: REPLY };
    setTimeout(() => timeUp.abort(), 1000);
    return "hang";
  };
  await onStage(name, play, async (stage) => {
    // Only a subscription has usage limits.
    const subscribed = name === "claude" && scenario === "usage-limit";
    if (subscribed) stage.env.CLAUDE_CODE_OAUTH_TOKEN = DUMMY_KEY;
    if (subscribed || scenario === "logged-out") stage.env[PROGRAMS[name].keyVariable] = undefined;

    const result = await callOnce(name, stage, { timeUp: timeUp.signal });
    if (record) {
      const text = formatRecording(result.recording)
        .replaceAll(stage.root, "/stage")
        .replaceAll(dirname(dirname(binFolder(name))), "/installed")
        .replace(/under the system temporary directory "[^"]*"/g, "under the system temporary directory")
        .replace(/https:\/\/[^\s"\\)]+/g, "https://example.invalid")
        .replace(/^\s+at .*\n/gm, "")
        // Claude Code's opening event is a long list of all that it offers.
        .replace(/^(\{"type":"system","subtype":"init").*/m, "$1}");
      writeFiles("/", { [fixturePath(name, scenario)]: text });
    }
    assertOutcome(name, scenario, result);
  });
}
