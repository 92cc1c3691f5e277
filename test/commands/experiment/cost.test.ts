import { expect, test } from "vitest";
import { customRepo } from "../../helpers/custom.js";
import { shellNight } from "./shell-night.js";

test("the writer reads faultless attempts for wasted steps, and its page is tried on what it saves", async () => {
  const page = {
    path: "docs/map.md",
    summary: "Read to find code",
    content: "Features live in src/.",
    appliesTo: [],
    reasoning: "Seen.",
  };
  const night = shellNight(await customRepo(3), {
    agent: "[ -f docs/map.md ] && cost 0.6 || cost 1; echo work > src/work.js",
    review: "verdict 10",
    write: `edits=; grep -q 'wasted steps' "$prompt" && mkdir "$(dirname "$0")/written" && edits='${JSON.stringify(page)}'
      echo '{"edits":['"$edits"']}'`,
  });
  const run = (...flags) => night.spend(["run"], "--objective", "cost", "--commits", "3", ...flags);
  await run("--max-iterations", "1");
  expect((await run()).json).toMatchObject({ status: "finished", edits: { open: 1 } });
  expect(night.store((store) => store.edits.get(1).estimate.saving.mean)).toBeCloseTo(0.4);
});
