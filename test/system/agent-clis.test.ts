import { beforeAll, describe, test } from "vitest";
import { PRESETS } from "../agents/recordings.js";
import { checksOf, runOffline } from "./agent-clis/checks.js";
import { install } from "./agent-clis/install.js";

// Each check asserts in a process of its own, in a network namespace, which only Linux has.
describe.runIf(process.platform === "linux").each(PRESETS)("the real %s", (name) => {
  beforeAll(() => install(name), 600_000);

  test.each(Object.keys(checksOf(name)))("%s", (title) => runOffline(name, title), 400_000);
});
