// Runs the real agent programs against a mock model on loopback. Needs Linux, bubblewrap and `npm run build`.
//   npx tsx scripts/check-presets.ts [PRESET…] [--only TEXT] [--record]
import { parseArgs } from "node:util";
import { messageOf } from "../src/support/errors.js";
import { PRESETS } from "../test/agents/recordings.js";
import { checksOf, runOffline } from "../test/system/agent-clis/checks.js";
import { install } from "../test/system/agent-clis/install.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { only: { type: "string", default: "" }, record: { type: "boolean", default: false } },
});
const wanted = positionals.length > 0 ? positionals : [...PRESETS];
const checks = PRESETS.filter((name) => wanted.includes(name)).flatMap((name) =>
  Object.keys(checksOf(name))
    .filter((title) => title.includes(values.only))
    .map((title) => ({ name, title })),
);
if (checks.length === 0 || wanted.some((one) => !PRESETS.some((name) => name === one))) {
  console.error(`No such check. Name some of ${PRESETS.join(", ")}, and with --only a part of a title.`);
  process.exit(2);
}

for (const { name, title } of checks) {
  await install(name);
  const began = Date.now();
  try {
    await runOffline(name, title, values.record);
    console.log(`ok      ${name}: ${title} (${Math.round((Date.now() - began) / 1000)} s)`);
  } catch (error) {
    console.log(`FAILED  ${name}: ${title}\n${messageOf(error)}`);
    process.exitCode = 1;
  }
}
