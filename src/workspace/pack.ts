import { createWriteStream } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { git, gitStream } from "./git.js";
import { nearestOfEachSeries, pastTags, type Refs, type Tag, trunkOf, writeRefs } from "./refs.js";

/** Enough for `git log` to show the project's habits. The parents of these commits come too. */
const RECENT_COMMITS = 20;
/** History reaches this far back for a tag. An older one is put on the oldest commit that is there. */
const FURTHEST_TAG = 200;

/** A commit and the ancestors that go with it. History ends at the `shallow` ones. */
export interface Slice extends Refs {
  readonly commit: string;
  readonly shallow: readonly string[];
}

export async function sliceAt(repo: string, commit: string, depth = RECENT_COMMITS): Promise<Slice> {
  const args = ["rev-list", "--parents", `--max-count=${FURTHEST_TAG}`, "--end-of-options", commit, "--"];
  const reach = (await git(repo, args)).split("\n").map((row) => row.split(" "));
  const tip = reach[0]?.[0] ?? commit;
  // One broken ref makes git list none, and must not cost the task.
  const [past, trunk] = await Promise.all([
    pastTags(repo, tip).catch(() => []),
    trunkOf(repo).catch(() => "main"),
  ]);
  const distances = new Map(reach.map(([sha], at) => [sha, at]));
  const distanceOf = (tag: Tag): number => distances.get(tag.commit) ?? FURTHEST_TAG;
  const tags = past.toSorted((a, b) => distanceOf(a) - distanceOf(b));
  const nearest = nearestOfEachSeries(tags);
  const rows = reach.slice(
    0,
    Math.max(
      depth,
      ...nearest
        .map(distanceOf)
        .filter((at) => at < FURTHEST_TAG)
        .map((at) => at + 1),
    ),
  );

  const held = new Set(rows.flat());
  // A commit that shows no parent may be the edge of a shallow clone.
  const whole = new Set(rows.filter((row) => row.length > 1).map((row) => row[0]));
  const oldest = rows.at(-1)?.at(-1) ?? tip;
  return {
    commit: tip,
    shallow: [...held].filter((sha) => !whole.has(sha)),
    tags: [...new Set([...nearest, ...tags.filter((tag) => held.has(tag.commit))])].map((tag) =>
      held.has(tag.commit) ? tag : { ...tag, commit: oldest },
    ),
    trunk,
  };
}

/**
 * Exactly the objects that the slice reaches. A clone or a fetch would also leave the source's path behind,
 * and may bring tags or whole packs with later commits in them.
 */
export function packOf(repo: string, { commit, shallow }: Slice): AsyncGenerator<Buffer> {
  const input = [...shallow.map((sha) => `--shallow ${sha}`), commit, ""].join("\n");
  const args = ["pack-objects", "--revs", "--stdout", "--quiet", "--delta-base-offset", "--window=0"];
  return gitStream(repo, args, { input });
}

export async function initBare(gitDir: string, anySha: string): Promise<void> {
  await mkdir(join(gitDir, "info"), { recursive: true });
  const format = anySha.length === 64 ? "sha256" : "sha1";
  await git(gitDir, ["init", "--quiet", "--bare", "--initial-branch=main", `--object-format=${format}`]);
}

/** Makes `gitDir` a bare repository that holds the slice on `main`, with its tags, and nothing else. */
export async function storeSlice(
  gitDir: string,
  { commit, shallow, ...refs }: Slice,
  pack: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
): Promise<void> {
  await initBare(gitDir, commit);
  const packFile = join(gitDir, "objects", "pack", `pack-${commit}.pack`);
  await pipeline(pack, createWriteStream(packFile));
  await git(gitDir, ["index-pack", packFile]);
  await writeFile(join(gitDir, "shallow"), shallow.map((sha) => `${sha}\n`).join(""));
  await writeFile(join(gitDir, "refs", "heads", "main"), `${commit}\n`);
  await writeRefs(gitDir, commit, refs);
}
