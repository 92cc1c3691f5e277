import type { GateName } from "../../../model/evidence.js";
import { forwardGate } from "./forward.js";
import type { Gate } from "./gate.js";
import { sameTaskGate } from "./same-task.js";
import { FORWARD_SETTINGS } from "./settings.js";

export function createGate(name: GateName): Gate {
  return name === "forward" ? forwardGate(FORWARD_SETTINGS) : sameTaskGate;
}
