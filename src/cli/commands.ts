import { carve } from "./carve.js";
import type { Command } from "./command.js";
import { compare } from "./compare.js";
import { demo } from "./demo.js";
import { rejudge } from "./rejudge.js";
import { run } from "./run.js";
import { survey } from "./survey.js";
import { tasks } from "./tasks.js";
import { upkeepCommands } from "./upkeep.js";
import { viewCommands } from "./views.js";
import { worker } from "./worker.js";

/** In the order of the help text. */
export const COMMANDS: readonly Command[] = [
  demo,
  run,
  survey,
  ...viewCommands,
  ...upkeepCommands,
  compare,
  rejudge,
  carve,
  tasks,
  worker,
];
