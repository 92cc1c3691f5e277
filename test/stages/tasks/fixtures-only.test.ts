import { expect, test } from "vitest";
import { testsAmong } from "../../../src/stages/checklist/tests/tell-tests.js";
import { filesAt } from "../../../src/workspace/write-over.js";
import { commit, makeRepo } from "../../helpers/repo.js";

test("a commit that changes only fixtures is checked by the tests that name them", async () => {
  const repo = makeRepo({
    "tests/test_plans.py": 'def test_all():\n    check("pushdown")\n',
    "tests/test_other.py": "def test_other():\n    pass\n",
  });
  const changed = { "pushdown.py": "pushdown = 1\n", "tests/fixtures/pushdown.sql": "SELECT 1;\n" };
  const sha = commit(repo, "Push down", changed);
  expect(Object.keys(await testsAmong(repo, sha, await filesAt(repo, sha, Object.keys(changed))))).toEqual([
    "tests/test_plans.py",
    "tests/fixtures/pushdown.sql",
  ]);
});
