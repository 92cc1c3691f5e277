import { z } from "zod";
import { type Repository, readFileAt } from "../../workspace/repository.js";
import { decode } from "../files/encoding.js";

/** Each costs a git call. They are those that name what is looked for, so the first few settle it. */
const MAX_MANIFESTS = 8;

const names = z.record(z.string(), z.unknown()).transform(Object.keys).catch([]);
const manifestSchema = z.object({
  scripts: names,
  dependencies: names,
  devDependencies: names,
  peerDependencies: names,
});

interface Declared {
  readonly scripts: ReadonlySet<string>;
  readonly dependencies: ReadonlySet<string>;
}

/** What the package.json files among `paths` declare at HEAD. */
export async function readManifests(repo: Repository, paths: readonly string[]): Promise<Declared> {
  const nearest = [...new Set(paths.filter((path) => /(^|\/)package\.json$/.test(path)))]
    .sort((a, b) => a.length - b.length)
    .slice(0, MAX_MANIFESTS);
  const files = await Promise.all(nearest.map((path) => readFileAt(repo.root, repo.head, path)));
  const manifests = files.flatMap((bytes) => (bytes === null ? [] : parse(bytes)));
  return {
    scripts: new Set(manifests.flatMap((one) => one.scripts)),
    dependencies: new Set(
      manifests.flatMap((one) => [...one.dependencies, ...one.devDependencies, ...one.peerDependencies]),
    ),
  };
}

/** Test fixtures hold broken manifests, which declare nothing. */
function parse(bytes: Buffer): z.infer<typeof manifestSchema>[] {
  try {
    return [manifestSchema.parse(JSON.parse(decode(bytes).text))];
  } catch {
    return [];
  }
}
