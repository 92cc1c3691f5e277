import { posix } from "node:path";
import { shellQuote } from "../../../support/text.js";

const TEST_NAME =
  /([._-](test|spec|unittest)s?\.\w+|(^|\/)test[_-][^/]*\.\w+|[a-z\d](Test|Tests|TestCase|Spec|IT)\.\w+|(^|\/)tests?\.\w+|\.(cy|e2e|test-d)\.\w+|\.(bats|t))$/;
const TEST_FOLDER =
  /(^|\/)([Tt]ests?|specs?|testing|testsuite|(unit|integration)[_-]?tests?|\w+Tests?|[\w.]+\.Tests?|cypress|__tests__|__snapshots__|__mocks__|__fixtures__|fixtures|testdata|e2e)\/|(^|\/)conftest\.py$/;
const NOT_RUNNABLE =
  /(^|\/)(__snapshots__|__mocks__|__fixtures__|fixtures|testdata)\/|\.(snap|json|txt|md|ya?ml)$|(^|\/)(conftest|__init__)\.py$/;
const CHANGES_FOLDER = /^\s*cd (?:'([^']+)'|"([^"$]+)"|([\w./@-]+)) *&&(?!.*\bcd ).*\s\{files\}/s;

export const hasTestName = (path: string): boolean => TEST_NAME.test(path);
export const isInTestFolder = (path: string): boolean => TEST_FOLDER.test(path);

/** A guess from the path alone: tests, and the fixtures and helpers that lie among them. */
export function isTestFile(path: string): boolean {
  return hasTestName(path) || isInTestFolder(path);
}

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
