import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { openProject, type Project } from "../../settings/project.js";
import { createHome, type Home, homeAt } from "../../store/home.js";
import { isRunning } from "../../store/lock.js";
import { peekStore } from "../../store/store.js";
import { UsageError } from "../../support/errors.js";
import { packagePath } from "../../support/package.js";
import { shellQuote } from "../../support/text.js";
import { generateRepository } from "./generate.js";
import { shopHistory } from "./shop.js";

/** A fresh shop, with scripted agents in every role. Without `dir`, its home is a new temporary folder. */
export async function setUpDemo(dir: string | undefined): Promise<Project> {
  const home = homeAt(dir === undefined ? await mkdtemp(join(tmpdir(), "nightschool-demo-")) : resolve(dir));
  await clearEarlierDemo(home);
  createHome(home);
  const repo = join(home.state, "demo-shop");
  await rm(repo, { recursive: true, force: true });
  await generateRepository(repo, shopHistory());
  const agent = [process.execPath, packagePath("dist/commands/demo/agent.js")].map(shellQuote).join(" ");
  return openProject({
    repo,
    home: home.dir,
    agent,
    reviewers: agent,
    parallelism: 4,
    attemptsPerTask: 2,
    seed: "demo",
  });
}

async function clearEarlierDemo(home: Home): Promise<void> {
  if (!existsSync(home.database)) return;
  const store = peekStore(home);
  const isReal = store.runs.all().some(({ setup }) => !setup.simulated);
  store.close();
  if (isReal || isRunning(home)) {
    throw new UsageError(
      `${home.dir} holds ${isReal ? "real results" : "a running demo"}. Give the demo another --home.`,
    );
  }
  await rm(home.state, { recursive: true });
}
