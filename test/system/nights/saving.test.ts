import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { shellNight } from "../../commands/experiment/shell-night.js";
import { customRepo } from "../../helpers/custom.js";

test("the writer reads faultless attempts for wasted steps, and its page is kept for what it saves", async () => {
  const page = {
    path: "docs/map.md",
    summary: "Read to find code",
    content: "Features live in src/.",
    appliesTo: [],
    reasoning: "Seen.",
  };
  const night = shellNight(await customRepo(14), {
    agent: "[ -f docs/map.md ] && cost 0.6 || cost 1; echo work > src/work.js",
    review: "verdict 10",
    write: `edits=; grep -q 'wasted steps' "$prompt" && mkdir "$(dirname "$0")/written" && edits='${JSON.stringify(page)}'
      echo '{"edits":['"$edits"']}'`,
  });
  const { json } = await night.spend(["run"], "--objective", "cost", "--commits", "14");
  expect(json).toMatchObject({ status: "finished", edits: { kept: 1 } });
  expect(readFileSync(json.report, "utf8")).toMatch(/saves 40%/);
});
