// Holds one conversation in an agent program's terminal interface, against a mock model, and saves what the program
// wrote as fixtures. Needs Linux and tmux.
//   npx tsx scripts/record-conversations.ts claude|codex|gemini|copilot
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { install } from "../test/system/agent-clis/install.js";
import { isRecordable, recordConversation } from "../test/system/agent-clis/terminal.js";

const [name = "", stage] = process.argv.slice(2);
if (!isRecordable(name)) throw new Error("Name claude, codex, gemini or copilot.");
if (stage === "offline") {
  // A program may still be writing when its folder is removed.
  await recordConversation(name).catch((error) => {
    if (error.code !== "ENOTEMPTY") throw error;
  });
} else {
  await install(name);
  // The process namespace ends the daemons that a program leaves behind.
  const namespaces = ["--net", "--pid", "--fork", "--kill-child", "--mount-proc"];
  if (process.getuid?.() !== 0) namespaces.push("--map-root-user");
  const again = [process.execPath, "--import", "tsx", process.argv[1], name, "offline"];
  const { PATH, NIGHTSCHOOL_AGENT_CACHE } = process.env;
  const TMPDIR = mkdtempSync(join(tmpdir(), "ns-"));
  await execa("unshare", [...namespaces, "sh", "-c", 'ip link set lo up && "$@"', "sh", ...again], {
    env: { PATH: `${PATH}:/usr/sbin:/sbin`, NIGHTSCHOOL_AGENT_CACHE, TMPDIR },
    extendEnv: false,
    stdio: "inherit",
  }).finally(() => rmSync(TMPDIR, { recursive: true, force: true }));
}
process.exit();
