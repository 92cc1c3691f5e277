import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readAgentDocs } from "../../src/agent-docs/loading/agent-docs.js";
import { openRepository } from "../../src/workspace/repository.js";
import { commit, git, makeRepo } from "../helpers/repo.js";

test.each(["--no-sparse-index", "--sparse-index"])(
  "a sparse checkout (%s) has the docs of a whole one",
  async (flag) => {
    const repo = makeRepo({
      "AGENTS.md": "Read [the style page](docs/style.md).\n",
      "docs/style.md": "Tabs\n",
      "api/AGENTS.md": "Version each route\n",
      ".claude/skills/ship/SKILL.md": "Ship it\n",
      "src/a.js": "a\n",
    });
    symlinkSync("AGENTS.md", join(repo, "api/CLAUDE.md"));
    commit(repo, "Link", {});
    const read = async () => readAgentDocs(await openRepository(repo), "work-tree");
    const whole = await read();
    expect(Object.keys(whole)).toEqual(
      expect.arrayContaining(["docs/style.md", "api/CLAUDE.md", ".claude/skills/ship/SKILL.md"]),
    );
    git(repo, "sparse-checkout", "set", flag, "src");
    expect(await read()).toEqual(whole);
  },
);
