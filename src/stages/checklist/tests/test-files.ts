import { posix } from "node:path";
import { shellQuote } from "../../../support/text.js";
import { hasTestName } from "../../tasks/history/test-paths.js";

export { isTestFile } from "../../tasks/history/test-paths.js";

const NOT_RUNNABLE =
  /(^|\/)(__snapshots__|__mocks__|__fixtures__|fixtures|testdata)\/|\.(snap|json|txt|md|ya?ml)$|(^|\/)(conftest|__init__)\.py$/;
const CHANGES_FOLDER = /^\s*cd (?:'([^']+)'|"([^"$]+)"|([\w./@-]+)) *&&(?!.*\bcd ).*\s\{files\}/s;

/** The user's test command, with `{files}` standing for those of `testFiles` that a runner takes. Null if none does. */
export function testCommandFor(command: string, testFiles: readonly string[]): string | null {
  if (!command.includes("{files}")) return testFiles.length > 0 ? command : null;
  const folder = CHANGES_FOLDER.exec(command)?.slice(1).join("") ?? ".";
  const runnable = testFiles
    .filter((path) => !NOT_RUNNABLE.test(path))
    .map((path) => posix.relative(`/${folder}`, `/${path}`))
    .filter((path) => !path.startsWith("../"));
  const named = runnable.filter(hasTestName);
  const chosen = named.length > 0 ? named : runnable;
  const words = chosen.map((path) => shellQuote(path.startsWith("-") ? `./${path}` : path)).join(" ");
  return chosen.length > 0 ? command.replaceAll("{files}", () => words) : null;
}
