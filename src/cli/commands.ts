import type { Command } from "./command.js";
import { day } from "./day/day.js";
import { applyCommand } from "./morning/apply.js";
import { exportCommand } from "./morning/export.js";
import { forgetCommand } from "./morning/forget.js";
import { rejectCommand } from "./morning/reject.js";
import { reportCommand } from "./morning/report.js";
import { serveCommand } from "./morning/serve.js";
import { statusCommand } from "./morning/status.js";
import { traceCommand } from "./morning/trace.js";
import { watchCommand } from "./morning/watch.js";
import { carve } from "./night/carve.js";
import { compare } from "./night/compare.js";
import { demo } from "./night/demo.js";
import { rejudge } from "./night/rejudge.js";
import { rules } from "./night/rules.js";
import { run } from "./night/run.js";
import { survey } from "./night/survey.js";
import { tasks } from "./night/tasks.js";
import { tune } from "./night/tune.js";
import { worker } from "./night/worker.js";
import { checkCommand } from "./upkeep/check.js";
import { cleanCommand } from "./upkeep/clean.js";
import { completionCommand } from "./upkeep/completion.js";
import { doctorCommand } from "./upkeep/doctor.js";
import { initCommand } from "./upkeep/init.js";
import { schemaCommand } from "./upkeep/schema.js";

/** In the order of the help text. */
export const COMMAND_GROUPS: Readonly<Record<string, readonly Command[]>> = {
  "Start here": [checkCommand, initCommand, run, reportCommand, applyCommand],
  "Try it and set it up": [demo, doctorCommand, survey, day],
  "Follow a night": [statusCommand, watchCommand, serveCommand, traceCommand],
  "Take an edit back": [forgetCommand, rejectCommand],
  "Measure docs and agents": [compare, rules, tune, rejudge],
  "More tasks and machines": [carve, tasks, worker],
  "Scripts and upkeep": [exportCommand, schemaCommand, completionCommand, cleanCommand],
};

export const COMMANDS: readonly Command[] = Object.values(COMMAND_GROUPS).flat();
