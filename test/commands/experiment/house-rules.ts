import { customRepo } from "../../helpers/custom.js";
import { commit } from "../../helpers/repo.js";
import { shellNight } from "./shell-night.js";

export const RULES = {
  needed: "- Note every feature in CHANGES.txt.",
  anyway: "- Write plain English.",
  guarded: "- Never print a secret.",
  contradicted: "- Avoid named exports.",
  stale: "- Register it in `src/registry.js`.",
  rare: "- Migrations go first.",
};
export const NESTED = "# EditLimits\n\n- Keep lines short.\n";

/** The agent follows the needed rule only when told. Its reviewer fails if it can see the docs. */
export async function nightWithRules(features: number) {
  const repo = await customRepo(features, {
    "AGENTS.md": `# Rules\n\n${Object.values(RULES).join("\n")}\n`,
    "src/AGENTS.md": NESTED,
    "src/registry.js": "export {};\n",
  });
  commit(repo, "Drop the registry", { "src/registry.js": null });
  return shellNight(repo, {
    agent: "echo work > src/work.js; if grep -qs CHANGES AGENTS.md; then echo noted > CHANGES.txt; fi",
    review: `noted=true; [ -f src/work.js ] && ! grep -q noted CHANGES.txt && noted=false
      [ -f src/work.js ] && [ -f AGENTS.md ] && exit 1
      verdict 9 "$(sed -n -e '/^- id /!d; /Migrations/d' -e '/exports/s/$/ =false/' -e "/CHANGES/s/$/ =$noted/" -e '/ =/!s/$/ =true/' \\
        -e 's/^- id \\("[^"]*"\\).* =\\(.*\\)/{"id":\\1,"met":\\2}/p' "$prompt" | paste -sd, -)"`,
  });
}
