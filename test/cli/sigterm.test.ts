import { once } from "node:events";
import { execa } from "execa";
import { expect, test } from "vitest";
import { packagePath } from "../../src/support/package.js";

test.each([
  ["stops in order", "process.on('SIGTERM', () => clearInterval(alive)); ready()", { exitCode: 0 }],
  ["ignores it", "process.on('SIGTERM', () => {}); ready()", { exitCode: 143 }],
  [
    "is stuck in a pattern",
    "process.on('SIGTERM', () => {}); ready(); /(a+)+$/.test('a'.repeat(99) + '!')",
    { signal: "SIGKILL" },
  ],
])("SIGTERM ends a command that %s", async (name, work, ending) => {
  const program = `import { enforceSigterm } from ${JSON.stringify(packagePath("dist/cli/sigterm.js"))};
    enforceSigterm(200, ${name.includes("stuck") ? 200 : 60_000});
    const alive = setInterval(() => {}, 1000), ready = () => console.log("ready");
    ${work}`;
  const child = execa(process.execPath, ["--input-type=module", "-e", program], { reject: false });
  await once(child.stdout, "data");
  // Again and again, since the watchdog's thread may not be listening yet.
  const signals = setInterval(
    () => process.kill(child.pid, "SIGTERM"),
    name.includes("order") ? 60_000 : 100,
  );
  child.once("exit", () => clearInterval(signals));
  process.kill(child.pid, "SIGTERM");
  expect(await child).toMatchObject(ending);
});
