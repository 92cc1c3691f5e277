import { posix } from "node:path";
import { shellQuote } from "../../../support/text.js";
import { hasTestName } from "../../tasks/history/test-paths.js";

export { isTestFile } from "../../tasks/history/test-paths.js";

const NOT_RUNNABLE =
  /(^|\/)(__snapshots__|__mocks__|__fixtures__|fixtures|testdata)\/|\.(snap|json|txt|md|ya?ml)$|(^|\/)(conftest|__init__)\.py$/;
/** Jest and Vitest name a snapshot after its test, which need not change when a fixture is added. */
const SNAPSHOT = /(^|\/)__snapshots__\/([^/]+\.[cm]?[jt]sx?)\.snap$/;
/** Tests of types are compiled and not run. One among the files makes any other runner fail. */
const TYPE_TEST = /\.(test-d|tst)\.[cm]?tsx?$/;
const CHECKS_TYPES = /\b(tsd|tstyche|vitest)\b/;
const CHANGES_FOLDER = /^\s*cd (?:'([^']+)'|"([^"$]+)"|([\w./@-]+)) *&&(?!.*\bcd )/s;
const PLACEHOLDER = /\{(files|folders|classes)\}/g;

/**
 * The user's test command, with `{files}` standing for those of `testFiles` that a runner takes, `{folders}` for
 * their folders and `{classes}` for their bare names. Null if none does.
 */
export function testCommandFor(command: string, testFiles: readonly string[]): string | null {
  if (command.search(PLACEHOLDER) < 0) return testFiles.length > 0 ? command : null;
  const isWord = /\s\{(files|folders)\}|\{classes\}/.test(command);
  const folder = (isWord && CHANGES_FOLDER.exec(command)?.slice(1).join("")) || ".";
  const runnable = [...new Set(testFiles.map((path) => path.replace(SNAPSHOT, "$1$2")))]
    .filter((path) => !NOT_RUNNABLE.test(path) && (!TYPE_TEST.test(path) || CHECKS_TYPES.test(command)))
    .map((path) => posix.relative(`/${folder}`, `/${path}`))
    .filter((path) => !path.startsWith("../"));
  const named = runnable.filter(hasTestName);
  const chosen = named.length > 0 ? named : runnable;
  if (chosen.length === 0) return null;
  return fill(command, {
    files: chosen.map((path) => (path.startsWith("-") ? `./${path}` : path)),
    folders: [...new Set(chosen.map((path) => `./${posix.dirname(path)}`))],
    classes: [chosen.map((path) => posix.parse(path).name).join(",")],
  });
}

/** The same command for every test. */
export function commandForAllTests(command: string): string {
  return fill(command, { files: [], folders: ["./..."], classes: ["Test*,*Test,*Tests,*TestCase"] });
}

function fill(command: string, words: Readonly<Record<string, readonly string[]>>): string {
  return command.replace(PLACEHOLDER, (_all, name: string) => (words[name] ?? []).map(shellQuote).join(" "));
}
