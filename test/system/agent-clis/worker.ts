import assert from "node:assert/strict";
import { networkInterfaces } from "node:os";
import type { RealProgram } from "../../agents/recordings.js";
import { checksOf } from "./checks.js";

const [name, title = "", record] = process.argv.slice(2);
assert.deepEqual(Object.keys(networkInterfaces()), ["lo"], "real agent programs run only without a network");
await checksOf(name as RealProgram, record !== undefined)[title]();
// A program may have left a connection to a mock open.
process.exit();
