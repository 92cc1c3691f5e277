import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openLauncher } from "../process/open-launcher.js";
import type { Project } from "../settings/project.js";
import type { Settings } from "../settings/schema.js";
import type { Store } from "../store/store.js";
import { kebabCase, oneLine } from "../support/text.js";

const HOOK_TIMEOUT_MS = 120_000;

type Hook = keyof NonNullable<Settings["hooks"]>;

/** Runs one of the user's hooks, with `payload` as JSON on standard input. Returns what it said if it failed. */
export type RunHook = (hook: Hook, payload: object, signal?: AbortSignal) => Promise<string | null>;

/** Hooks are the user's own commands, so they run in the repository and get no sandbox. */
export async function runHook(
  { repo, home, settings }: Project,
  redact: Store["redact"],
  ...[hook, payload, signal]: Parameters<RunHook>
): ReturnType<RunHook> {
  const command = settings.hooks?.[hook];
  if (command === undefined) return null;
  const scratchDir = await mkdtemp(join(tmpdir(), "nightschool-hook-"));
  const launcher = await openLauncher({
    sandbox: "off",
    hidden: [],
    ledgerDir: join(home.state, "hooks", hook),
  });
  try {
    const inherited = Object.entries(process.env).filter(
      (entry): entry is [string, string] => entry[1] !== undefined,
    );
    const { ending, exitCode, stdout, stderr } = await launcher.run({
      argv: ["sh", "-c", command],
      place: { dir: repo.root, scratchDir },
      env: { ...Object.fromEntries(inherited), NIGHTSCHOOL_HOOK: kebabCase(hook) },
      input: JSON.stringify(payload, (_key, value) => (typeof value === "string" ? redact(value) : value)),
      timeoutMs: HOOK_TIMEOUT_MS,
      signal,
    });
    if (ending === "exited" && exitCode === 0) return null;
    const how = ending === "exited" ? `exit ${exitCode}` : ending;
    return oneLine(`The ${kebabCase(hook)} hook said no (${how}): ${stdout} ${stderr}`, 600);
  } finally {
    await launcher.close();
    await rm(scratchDir, { recursive: true, force: true });
  }
}
