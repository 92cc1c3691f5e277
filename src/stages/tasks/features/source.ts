import { tmpdir } from "node:os";
import { UsageError } from "../../../support/errors.js";
import { fingerprint } from "../../../support/hash.js";
import { oneLine } from "../../../support/text.js";
import { withSlice } from "../../../workspace/carve.js";
import { type Repository, readFileAt } from "../../../workspace/repository.js";
import { findCommits, oldestFirst } from "../commits.js";
import { changeBetween, type IsAgentDoc, pathsOf, realChange } from "../history/real-change.js";
import type { Draft, Skip, TaskSource } from "../source.js";
import { type CarvedPage, censorDocs } from "./censor.js";
import { type Feature, readFeatures } from "./file.js";

export interface FeatureOptions {
  readonly initCommand: string | undefined;
  readonly isAgentDoc: IsAgentDoc;
}

/** Each feature in the file is a task: to build it again. `only` picks one by its id. */
export async function featureSource(
  repo: Repository,
  path: string,
  { only, ...options }: FeatureOptions & { readonly only: string | undefined },
): Promise<TaskSource> {
  const features = choose(readFeatures(path), path, only);
  const commits = await findCommits(
    repo.root,
    features.map(({ sha }) => sha),
  );
  const usable = features.flatMap((feature) => {
    const sha = commits.get(feature.sha);
    return sha ? [{ ...feature, sha }] : [];
  });
  const lost = features.filter(({ sha }) => !commits.has(sha)).map(({ id }) => id);
  const lack = `${repo.root} lacks the commit that these features of ${path} were carved from: ${oneLine(lost.join(", "))}. Check --repo, fetch the commit, or carve again.`;
  if (usable.length === 0) throw new UsageError(lack);

  const ordered = await oldestFirst(usable, ({ sha }) => ({ repo: repo.root, commit: sha }));
  return {
    name: "features",
    notices: lost.length > 0 ? [lack] : [],
    answerFiles: [path],
    candidates: ordered.map((feature) => ({
      key: `feature:${fingerprint([feature.id, feature.prompt, feature.sha, feature.patch])}`,
      title: oneLine(feature.id),
      sha: null,
      load: () => loadFeature(repo, feature, options),
    })),
  };
}

function choose(features: readonly Feature[], path: string, only: string | undefined): readonly Feature[] {
  if (features.length === 0) throw new UsageError(`${path} holds no feature. Run 'nightschool carve' again.`);
  const chosen = features.filter(({ id }) => only === undefined || id === only);
  if (chosen.length > 0) return chosen;
  const ids = oneLine(features.map(({ id }) => id).join(", "), 1000);
  throw new UsageError(`${path} has no feature "${oneLine(only ?? "")}". Give --feature one of: ${ids}.`);
}

/** The real diff leads from the carved code back to the original. */
export function loadFeature(
  repo: Repository,
  { prompt, sha, patch }: Feature,
  { initCommand, isAgentDoc }: FeatureOptions,
): Promise<Draft | Skip> {
  const base = { repo: repo.root, commit: sha, carve: patch, initCommand };
  return withSlice(base, tmpdir(), async (environment, { commit: carved }) => {
    const change = await changeBetween(environment, carved, sha);
    const real = await realChange(change, isAgentDoc);
    if ("skip" in real) return real;

    const read = async (commit: string, path: string): Promise<string | null> =>
      (await readFileAt(environment, commit, path))?.toString("latin1") ?? null;
    const pages: CarvedPage[] = [];
    for (const { path } of change.files.filter((file) => isAgentDoc(file.path))) {
      pages.push({ path, whole: (await read(sha, path)) ?? "", carved: await read(carved, path) });
    }
    const deleted = change.files.filter(({ status }) => status === "added").map(({ path }) => path);
    return {
      base,
      realDiff: real.realDiff,
      files: real.files.map(({ path }) => path),
      prompt,
      solution: { sha, paths: pathsOf(real.files) },
      finalChecks: [],
      censorDocs: (docs) => censorDocs(docs, pages, deleted),
    };
  });
}
