// The names that builds ask git for: past tags, and a remote called origin.
import { z } from "zod";
import { git } from "./git.js";

const MOST_TAGS = 100;
const MOST_SERIES = 20;
const refName = z.string().regex(/^[^ \n]+$/);

export const refsSchema = z.object({
  /** `date` is null for a lightweight tag. Messages stay behind, since they may have been written later. */
  tags: z
    .array(z.object({ name: refName, commit: z.string().regex(/^[0-9a-f]+$/), date: z.int().nullable() }))
    .default([]),
  /** What origin calls its main branch. */
  trunk: refName.default("main"),
});
export type Refs = z.infer<typeof refsSchema>;
export type Tag = Refs["tags"][number];

const HOST = "origin.invalid";
/** A URL that tools can parse. git never looks its host up: a fetch is served by the workspace itself. */
export const ORIGIN_CONFIG = `[remote "origin"]
\turl = git@${HOST}:workspace/repo.git
\tfetch = +refs/heads/*:refs/remotes/origin/*
[branch "main"]
\tremote = origin
\tmerge = refs/heads/main
[ssh]
\tvariant = ssh
[core]
\tsshCommand = "f() { case $* in *${HOST}*upload-pack*) exec git --namespace=origin upload-pack .;; *${HOST}*) echo This remote takes no pushes. >&2; exit 1;; esac; exec ssh \\"$@\\"; }; f"
`;

/** Tags on `commit` and its ancestors, newest first. Where some name a version, only those. */
export async function pastTags(repo: string, commit: string): Promise<Tag[]> {
  const format = "--format=%(refname:strip=2) %(objectname) %(*objectname) %(*objecttype) %(taggerdate:unix)";
  const args = [
    "for-each-ref",
    `--merged=${commit}`,
    "--sort=-version:refname",
    "--sort=-creatordate",
    format,
  ];
  const lines = (await git(repo, [...args, "refs/tags"])).split("\n").filter(Boolean);
  const tags = lines.flatMap((line) => {
    const [name = "", own = "", target, type, date] = line.split(" ");
    return type === "tag" ? [] : [{ name, commit: target || own, date: target ? Number(date) : null }];
  });
  const versions = tags.filter(({ name }) => /\d/.test(name));
  return versions.length > 0 ? versions : tags;
}

/** What `git describe` would answer, with or without `--tags` and `--match`. `tags` come nearest first. */
export function nearestOfEachSeries(tags: readonly Tag[]): Tag[] {
  const nearest = new Map<string, Tag>();
  for (const tag of tags) {
    const series = `${tag.date === null} ${tag.name.replace(/\d.*/, "")}`;
    if (!nearest.has(series)) nearest.set(series, tag);
  }
  return [...nearest.values()].slice(0, MOST_SERIES);
}

export async function trunkOf(repo: string): Promise<string> {
  const names = ["HEAD", "main", "master"].map((name) => `refs/remotes/origin/${name}`);
  const format = "--format=%(if)%(symref)%(then)%(symref:strip=3)%(else)%(refname:strip=3)%(end)";
  return (await git(repo, ["for-each-ref", "--count=1", format, ...names])) || "main";
}

export async function writeRefs(gitDir: string, commit: string, { tags, trunk }: Refs): Promise<void> {
  const point = (ref: string, at: string): string => `reset refs/${ref}\nfrom ${at}\n`;
  const branches = [...new Set(["main", trunk.startsWith("main/") ? "main" : trunk])];
  const input = [
    ...branches.flatMap((name) => [
      point(`remotes/origin/${name}`, commit),
      point(`namespaces/origin/refs/heads/${name}`, commit),
    ]),
    ...tags
      .slice(0, MOST_TAGS)
      .map(({ name, commit: at, date }) =>
        date === null
          ? point(`tags/${name}`, at)
          : `tag ${name}\nfrom ${at}\ntagger Developer <developer@localhost> ${date} +0000\ndata 0\n`,
      ),
  ];
  await git(gitDir, ["fast-import", "--quiet"], { input: input.join("") });
  await git(gitDir, ["symbolic-ref", "refs/remotes/origin/HEAD", `refs/remotes/origin/${branches.at(-1)}`]);
}
