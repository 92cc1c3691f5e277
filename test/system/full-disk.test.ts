import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { featureRepo, PROGRAM, scriptedNight } from "../helpers/cli.js";

/** Runs a shell script in a mount namespace of its own, where `$DISK` is a small file system and `night` a run on it. */
async function onSmallDisk(night: ReturnType<typeof scriptedNight>, script: string) {
  const disk = join(night.folder, "disk");
  mkdirSync(disk);
  const flags =
    '--repo "$REPO" --home "$DISK/home" --agent "$AGENT" --reviewers "$AGENT" --sandbox off --parallelism 2';
  const prelude = `mount -t tmpfs -o size=8m none "$DISK" || exit 1
night() { node "$PROGRAM" run ${flags} --gate same-task --retry-delay 20 --json "$@"; echo "$?"; }`;
  const env = { ...night.env, DISK: disk, REPO: night.repo, AGENT: night.spec(), PROGRAM };
  const { stdout } = await execa(
    "unshare",
    ["--map-root-user", "--mount", "sh", "-c", `${prelude}\n${script}`],
    { env },
  );
  return stdout.split("\n").map((line) => JSON.parse(line));
}

test("a full disk ends the run with a clear message, and the next run finishes the night", async () => {
  const night = scriptedNight(featureRepo(2), {
    agent: ({ nth, write }) => {
      try {
        if (nth("agent") === 3) write(`${process.env.DISK}/filler`, Buffer.alloc(9e6));
      } catch {}
      write("src/work.js", `${Math.random()}`);
    },
  });
  const [first, firstExit, second, secondExit] = await onSmallDisk(
    night,
    'night --min-free-disk 0; rm "$DISK/filler"; night --min-free-disk 0',
  );
  expect([first.status, firstExit]).toEqual(["failed", 3]);
  expect(first.reason ?? first.error).toMatch(/disk is full.*run the same command again/);
  expect([second.status, secondExit]).toEqual(["finished", 0]);
  expect(night.calls("agent").filter(({ prompt }) => prompt === "Add feature 1")).toHaveLength(2);
});

test("a low disk pauses the run with a message, until there is room", async () => {
  const night = scriptedNight(featureRepo(1));
  const log = `${night.folder}/log`;
  const [result] = await onSmallDisk(
    night,
    `head -c 5000000 /dev/zero > "$DISK/filler"; night --min-free-disk 4MB 2> "${log}" &
     until grep -qs "Pausing new work: the disk is low" "${log}"; do kill -0 $! || exit 1; sleep 0.1; done
     test ! -e "${night.folder}/calls.jsonl" && rm "$DISK/filler" || kill $!; wait`,
  );
  expect(result).toMatchObject({ status: "finished", attempts: { scored: 2 } });
});

test("commands that only read say that the disk is full, and so does output that is cut short", async () => {
  const night = scriptedNight(featureRepo(1));
  const [, , status, statusExit, outputExit] = await onSmallDisk(
    night,
    `night --min-free-disk 0; cat /dev/zero > "$DISK/filler"
     node "$PROGRAM" status --repo "$REPO" --home "$DISK/home" --json; echo $?
     node "$PROGRAM" schema > "$DISK/schema.json"; echo $?`,
  );
  expect(status.error).toMatch(/^The disk is full \(no room to write \S+nightschool.db\)/);
  expect([statusExit, outputExit]).toEqual([3, 3]);
});
