import { customRepo } from "../../helpers/custom.js";
import { shellNight } from "./shell-night.js";

/** Every attempt scores 10, and the writer's one page saves 40% of its cost. */
export async function savingNight(tasks: number) {
  const page = {
    path: "docs/map.md",
    summary: "Read to find code",
    content: "Features live in src/.",
    appliesTo: [],
    reasoning: "Seen.",
  };
  return shellNight(await customRepo(tasks), {
    agent: "[ -f docs/map.md ] && cost 0.6 || cost 1; echo work > src/work.js",
    review: "verdict 10",
    write: `edits=; grep -q 'wasted steps' "$prompt" && mkdir "$(dirname "$0")/written" && edits='${JSON.stringify(page)}'
      echo '{"edits":['"$edits"']}'`,
  });
}
