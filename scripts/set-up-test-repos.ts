// Fills test-repos/ with the generated shop and with public repositories at pinned commits.
//   npx tsx scripts/set-up-test-repos.ts [NAME…]
import { existsSync } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { execa } from "execa";
import { generateRepository } from "../src/commands/demo/generate.js";
import { shopHistory } from "../src/commands/demo/shop.js";
import { packagePath } from "../src/support/package.js";

const pinned = (url: string, sha: string) => async (dir: string) => {
  await execa("git", ["clone", "--no-checkout", url, dir], { stdio: "inherit" });
  await execa("git", ["-C", dir, "checkout", "--quiet", "-B", "pinned", sha], { stdio: "inherit" });
};

const REPOSITORIES: Record<string, (dir: string) => Promise<void>> = {
  shop: (dir) => generateRepository(dir, shopHistory()),
  hono: pinned("https://github.com/honojs/hono.git", "28a9c128912de19f3fb28b00ae289c9b93f6f392"),
  commander: pinned("https://github.com/tj/commander.js.git", "ba6d13ddb4243e5913367734f8c159089ffe7834"),
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(REPOSITORIES);
for (const name of names) {
  const make = REPOSITORIES[name];
  if (!make)
    throw new Error(
      `No test repository is called ${name}. There are: ${Object.keys(REPOSITORIES).join(", ")}.`,
    );
  const dir = packagePath("test-repos", name);
  if (!existsSync(dir)) {
    await rm(`${dir}.partial`, { recursive: true, force: true });
    await make(`${dir}.partial`);
    await rename(`${dir}.partial`, dir);
  }
  console.log(dir);
}
