import type { GateName, Objective } from "../../../model/evidence.js";
import { forwardGate } from "./forward.js";
import type { Gate } from "./gate.js";
import { sameTaskGate } from "./same-task.js";

export function createGate(name: GateName, objective: Objective = "score"): Gate {
  return name === "forward" ? forwardGate(objective) : sameTaskGate;
}
