const TEST_NAME =
  /([._-](test|spec|unittest)s?\.\w+|(^|\/)test[_-][^/]*\.\w+|[a-z\d](Test|Tests|TestCase|Spec|IT)\.\w+|(^|\/)tests?\.\w+|\.(cy|e2e|test-d)\.\w+|\.(bats|t))$/;
const TEST_FOLDER =
  /(^|\/)([Tt]ests?|specs?|testing|testsuite|(unit|integration)[_-]?tests?|\w+Tests?|[\w.]+\.Tests?|cypress|__tests__|__snapshots__|__mocks__|__fixtures__|fixtures|testdata|e2e)\/|(^|\/)conftest\.py$/;

export const hasTestName = (path: string): boolean => TEST_NAME.test(path);
export const isInTestFolder = (path: string): boolean => TEST_FOLDER.test(path);

/** A guess from the path alone: tests, and the fixtures and helpers that lie among them. */
export function isTestFile(path: string): boolean {
  return hasTestName(path) || isInTestFolder(path);
}
