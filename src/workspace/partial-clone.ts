import { execFile } from "node:child_process";
import { environmentWithout, fetchesOnDemand, fetchWith, gitStream } from "./git.js";

const MARKS_PARTIAL = /^(extensions\.partialclone|remote\..*\.promisor)$/;
/** What decides how a remote is reached, and nothing of what git prints or stores. */
const TRANSPORT = /^(credential|url|https?|protocol|ssh)\.|^core\.(sshcommand|askpass|gitproxy)$/;
const ADDS_UP = /\.(helper|insteadof|extraheader)$/;
const TRANSPORT_VARIABLE = /^GIT_(SSH|SSL|ASKPASS|PROXY|HTTP_|ALLOW_PROTOCOL|NO_LAZY_FETCH)/;

/** Lets a partial clone reach its remote as the user's own git does. Other repositories get none of their settings. */
export async function allowLazyFetch(root: string): Promise<void> {
  const options = { cwd: root, env: environmentWithout(/^GIT_(?!CONFIG_)/), maxBuffer: 2 ** 26 };
  const stdout = await new Promise<string>((resolve) =>
    execFile("git", ["config", "-z", "--show-scope", "--list"], options, (_, listed) => resolve(listed)),
  );
  const settings = [...stdout.matchAll(/([^\0]*)\0([^\0\n]*)(?:\n([^\0]*))?\0/g)].map(
    ([, scope, key = "", value = "true"]) => ({
      isOwn: scope === "local" || scope === "worktree",
      key,
      value,
    }),
  );
  const own = new Set(settings.filter(({ isOwn }) => isOwn).map(({ key }) => key));
  if (![...own].some((key) => MARKS_PARTIAL.test(key))) return;

  const wanted = settings.filter(
    ({ isOwn, key }) => !isOwn && TRANSPORT.test(key) && (!own.has(key) || ADDS_UP.test(key)),
  );
  // As variables, since a header can hold a token and anyone can read a command line.
  fetchWith(root, {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => TRANSPORT_VARIABLE.test(name))),
    ...Object.fromEntries(
      wanted.flatMap(({ key, value }, at) => [
        [`GIT_CONFIG_KEY_${at}`, key],
        [`GIT_CONFIG_VALUE_${at}`, value],
      ]),
    ),
    GIT_CONFIG_COUNT: String(wanted.length),
  });
}

/** For a repository that borrows this one's objects, and so cannot fetch them itself. */
export async function fetchFilesOf(repo: string, commit: string): Promise<void> {
  if (fetchesOnDemand(repo)) await packInVain(repo, ["--revs"], `--shallow ${commit}\n${commit}\n`);
}

/** In one request, where a diff would make one for each commit. */
export async function fetchBlobs(repo: string, blobs: readonly string[]): Promise<void> {
  if (fetchesOnDemand(repo)) await packInVain(repo, [], blobs.map((blob) => `${blob}\n`).join(""));
}

/** Packing fetches all that is missing in one request. The pack itself is not needed. */
async function packInVain(repo: string, flags: readonly string[], input: string): Promise<void> {
  const args = ["pack-objects", ...flags, "--stdout", "--quiet", "--window=0"];
  for await (const _chunk of gitStream(repo, args, { input }));
}
