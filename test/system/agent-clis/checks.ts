import { fileURLToPath } from "node:url";
import { execa } from "execa";
import type { RealProgram } from "../../agents/recordings.js";
import { SCENARIOS, type Scenario } from "../../agents/recordings.js";
import {
  checkBilling,
  checkConduct,
  checkCostCap,
  checkDocLoading,
  checkKeyInDotEnv,
  checkOtherDocs,
  hasLogin,
} from "./conduct.js";
import { checkDay, hasHooks } from "./day.js";
import { checkIsolation } from "./isolation.js";
import { checkNight } from "./night.js";
import { checkLoginInDatabase, checkRenewal } from "./renewal.js";
import { checkScenario } from "./scenarios.js";

/** Every check of one real program, by title. Run them only through `runOffline`. */
export function checksOf(name: RealProgram, record = false): Record<string, () => Promise<void>> {
  const scenarios = Object.keys(SCENARIOS) as Scenario[];
  return {
    ...Object.fromEntries(scenarios.map((one) => [`stream: ${one}`, () => checkScenario(name, one, record)])),
    "conduct in the sandbox": () => checkConduct(name, "require"),
    "conduct without a sandbox": () => checkConduct(name, "off"),
    "only what the repository gives it": () => checkIsolation(name),
    ...((name === "claude" || name === "codex") && {
      "one renewal for parallel calls": () => checkRenewal(name),
    }),
    ...(name === "opencode2" && { "a login among its conversations": checkLoginInDatabase }),
    "docs that it loads": () => checkDocLoading(name),
    "skills, rules and nested docs that it loads": () => checkOtherDocs(name),
    ...(name === "gemini" && { "a key in ~/.env": checkKeyInDotEnv }),
    ...(name === "claude" && { "a cap on cost": checkCostCap }),
    ...(hasLogin(name) && { "keys that beat a login": () => checkBilling(name) }),
    ...(hasHooks(name) && { "hooks by day": () => checkDay(name) }),
    "a night in the sandbox, with a CLAUDE.md": () => checkNight(name, "require", true),
    "a night without a sandbox or any entry file": () => checkNight(name, "off", false),
  };
}

/** Runs one check in a network namespace that has only loopback, with none of this user's environment. */
export async function runOffline(name: RealProgram, title: string, record = false) {
  const worker = fileURLToPath(new URL("worker.ts", import.meta.url));
  const namespaces = process.getuid?.() === 0 ? ["--net"] : ["--net", "--map-root-user"];
  const node = [process.execPath, "--import", "tsx", worker, name, title, ...(record ? ["record"] : [])];
  const { PATH, TMPDIR, NIGHTSCHOOL_AGENT_CACHE } = process.env;
  const { failed, all, shortMessage } = await execa(
    "unshare",
    [...namespaces, "sh", "-c", 'ip link set lo up && exec "$@"', "sh", ...node],
    {
      env: { PATH: `${PATH}:/usr/sbin:/sbin`, TMPDIR, NIGHTSCHOOL_AGENT_CACHE, TZ: "UTC" },
      extendEnv: false,
      stdin: "ignore",
      all: true,
      reject: false,
    },
  );
  if (failed) throw new Error(all || shortMessage);
}
