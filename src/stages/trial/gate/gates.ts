import type { GateName, Objective } from "../../../model/evidence.js";
import { withObjective } from "./cost.js";
import { forwardGate } from "./forward.js";
import type { Gate } from "./gate.js";
import { sameTaskGate } from "./same-task.js";
import { FORWARD_SETTINGS } from "./settings.js";

export function createGate(name: GateName, objective: Objective = "score"): Gate {
  return withObjective(name === "forward" ? forwardGate(FORWARD_SETTINGS) : sameTaskGate, objective);
}
