import { git } from "../../workspace/git.js";

/** The full sha of each of `shas` that the repository has, in one git call. */
export async function findCommits(repoDir: string, shas: readonly string[]): Promise<Map<string, string>> {
  const input = shas.map((sha) => `${sha}^{commit}\n`).join("");
  const lines = (await git(repoDir, ["cat-file", "--batch-check=%(objectname)"], { input })).split("\n");
  return new Map(
    shas.flatMap((sha, at) => (/^[0-9a-f]+$/.test(lines[at] ?? "") ? [[sha, lines[at] ?? ""]] : [])),
  );
}

interface Dated {
  readonly repo: string;
  /** A full sha. */
  readonly commit: string;
}

/** By commit time. An ancestor comes first even when its clock was ahead, or its second the same. */
export async function oldestFirst<T>(items: readonly T[], placeOf: (item: T) => Dated): Promise<T[]> {
  const places = items.map(placeOf);
  const ages = new Map<string, readonly [time: number, position: number]>();
  for (const repo of new Set(places.map((place) => place.repo))) {
    const wanted = new Set(places.filter((place) => place.repo === repo).map(({ commit }) => commit));
    const args = ["rev-list", "--date-order", "--reverse", "--timestamp", "--stdin"];
    const lines = (await git(repo, args, { input: `${[...wanted].join("\n")}\n` })).split("\n");
    let latest = 0;
    for (const [position, line] of lines.entries()) {
      const [time, sha = ""] = line.split(" ");
      if (!wanted.has(sha)) continue;
      latest = Math.max(latest, Number(time));
      ages.set(`${sha} ${repo}`, [latest, position]);
    }
  }
  const ageOf = (item: T): readonly [number, number] => {
    const { commit, repo } = placeOf(item);
    return ages.get(`${commit} ${repo}`) ?? [0, 0];
  };
  return items.toSorted((a, b) => ageOf(a)[0] - ageOf(b)[0] || ageOf(a)[1] - ageOf(b)[1]);
}
