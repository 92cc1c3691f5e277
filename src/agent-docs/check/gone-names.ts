// When the code lost a symbol, a script or a target, and what it is called now.
import { decode } from "../files/encoding.js";
import { streamBlobs } from "./blobs.js";
import {
  definitionIn,
  isComment,
  isSource,
  isTest,
  MAKEFILE,
  MANIFEST,
  readManifest,
  readTargets,
} from "./definitions.js";
import type { Removal } from "./gone-paths.js";
import type { FileChange, History, Step } from "./history.js";
import type { Reference } from "./presence.js";
import { WordSearch } from "./word-search.js";

type Name = Pick<Reference, "kind" | "name">;

/** A version of a file that defines the name. `change` is the one that ended this version. */
export interface Sighting {
  readonly change: FileChange;
  /** As a function, type or constant outside the tests. */
  readonly isDeclared: boolean;
}

/** Reading every old version would take minutes. Those from when the docs were written are read, and then the newest. */
const MOST_VERSIONS = 6000;
const NEWEST_VERSIONS = 200;
const NEWEST_BYTES = 2 ** 20;
/** Versions that are read at once to narrow down a removal. */
const PROBES = 6;
const MOST_HOPS = 6;

export function keyOf({ kind, name }: Name): string {
  return `${kind} ${name}`;
}

function holds(kind: Name["kind"], path: string): boolean {
  return kind === "symbol" ? isSource(path) : (kind === "script" ? MANIFEST : MAKEFILE).test(path);
}

function listedIn(kind: Name["kind"], path: string, bytes: Buffer): string[] {
  const { text } = decode(bytes);
  return kind === "script" ? readManifest(text).scripts : readTargets(path, text);
}

interface Version {
  readonly change: FileChange;
  readonly kind: Name["kind"];
}

/** The old versions of the files that can define such names, newest first, parted by whether they stood at one of `ages`. */
function oldVersions(
  history: History,
  kinds: readonly Name["kind"][],
  ages: readonly number[],
): { likely: Version[]; newest: Version[] } {
  const [likely, newest]: [Version[], Version[]] = [[], []];
  const oldest = Math.max(0, ...ages);
  for (const { age, commit, changes } of history.steps) {
    if (commit !== null && age > oldest && newest.length === NEWEST_VERSIONS) break;
    // Docs are often written from the code as it was just before their own commit.
    const nextAge = Math.min(...ages.filter((other) => other >= age));
    for (const change of changes) {
      const kind = change.before === null ? undefined : kinds.find((one) => holds(one, change.path));
      if (kind === undefined) continue;
      const isLikely = commit === null || nextAge <= (change.previous?.step.age ?? history.steps.length);
      if (isLikely) likely.push({ change, kind });
      else if (newest.length < NEWEST_VERSIONS) newest.push({ change, kind });
    }
  }
  return { likely: likely.slice(0, MOST_VERSIONS), newest };
}

/** Where the names were once defined, by `keyOf`. `ages` are the steps at which the docs came to name them. */
export async function findSightings(
  history: History,
  names: readonly Name[],
  ages: Iterable<number>,
): Promise<Map<string, Sighting>> {
  const kinds = [...new Set(names.map(({ kind }) => kind))];
  const { likely, newest } = oldVersions(history, kinds, [...new Set(ages)]);
  const wanted = [...likely, ...newest];
  const sightings = new Map<string, Sighting>();
  const note = (name: Name, sighting: Sighting): void => {
    const known = sightings.get(keyOf(name));
    if (known === undefined || (sighting.isDeclared && !known.isDeclared))
      sightings.set(keyOf(name), sighting);
  };
  const search = new WordSearch(names.filter(({ kind }) => kind === "symbol").map(({ name }) => name));
  let [at, room] = [0, NEWEST_BYTES];
  for await (const bytes of streamBlobs(
    history.root,
    wanted.map(({ change }) => change.before ?? ""),
  )) {
    const version = wanted[at++];
    if (bytes === null || version === undefined) continue;
    if (room < 0) break;
    if (at > likely.length) room -= bytes.length;
    const { change, kind } = version;
    if (kind !== "symbol") {
      for (const name of listedIn(kind, change.path, bytes))
        note({ kind, name }, { change, isDeclared: true });
      continue;
    }
    search.scan(bytes, (hit) => {
      const how = definitionIn(hit);
      const isTested = isTest(change.path);
      const isDeclared = how === "declared" && !isTested;
      if (how === "declared" || (how !== null && !isTested))
        note({ kind, name: hit.needle }, { change, isDeclared });
      return isDeclared;
    });
  }
  return sightings;
}

function isIn({ kind, name }: Name, path: string, bytes: Buffer): boolean {
  if (!bytes.includes(name) && !bytes.includes(0)) return false;
  if (kind !== "symbol") return listedIn(kind, path, bytes).includes(name);
  const search = new WordSearch([name]);
  search.scan(bytes, (hit) => !isComment(hit));
  return search.isDone;
}

/** Follows the name from a sighting, through moves to other files and through renames, until today. */
export async function removalOf(history: History, name: Name, { change }: Sighting): Promise<Removal> {
  let step: Step | undefined;
  let [current, changes] = [name, [change, ...history.changesAfter(change.path, change.step)]];
  for (let hop = 0; hop < MOST_HOPS; hop++) {
    const loss = await firstWithout(history, current, changes);
    if (loss === undefined) break;
    const heir = await heirOf(history, current, loss);
    if (heir?.name !== current.name) step ??= loss.step;
    if (heir === undefined) return { step: step ?? loss.step };
    current = { kind: name.kind, name: heir.name };
    changes = history.changesAfter(heir.path, loss.step);
    if (hop === MOST_HOPS - 1) return { step: step ?? loss.step };
  }
  const now = current.name === name.name ? undefined : current.name;
  return { step: step ?? change.step, now, suggestion: now };
}

/** The first of a file's changes, oldest first, after which it lacks the name. */
async function firstWithout(
  history: History,
  name: Name,
  changes: readonly FileChange[],
): Promise<FileChange | undefined> {
  const stride = Math.ceil(changes.length / PROBES);
  const probes = changes.filter((_, at) => (changes.length - 1 - at) % stride === 0);
  const has = await Promise.all(
    probes.map(async ({ path, after }) => isIn(name, path, await history.read(after))),
  );
  const first = probes[has.indexOf(false)];
  if (first === undefined || stride === 1) return first;
  const end = changes.indexOf(first) + 1;
  return firstWithout(history, name, changes.slice(Math.max(0, end - stride), end));
}

/** Files of a larger commit are not searched for a name that may have moved. */
const MOST_SEARCHED = 300;

/** The file and the name under which the definition lives on after this change. */
async function heirOf(
  history: History,
  name: Name,
  loss: FileChange,
): Promise<{ path: string; name: string } | undefined> {
  const others = loss.step.changes.filter(({ path, after }) => after !== null && holds(name.kind, path));
  const [moved, old, texts] = await Promise.all([
    loss.after === null ? history.renamedTo(loss) : loss,
    history.read(loss.before),
    Promise.all(others.slice(0, MOST_SEARCHED).map(({ after }) => history.read(after))),
  ]);
  const holders = others.filter(({ path }, at) => isIn(name, path, texts[at] ?? Buffer.alloc(0)));
  const holder =
    holders.find((one) => one === moved) ?? holders.find(({ path }) => isTest(path) === isTest(loss.path));
  if (holder !== undefined) return { path: holder.path, name: name.name };
  if (moved === undefined) return undefined;
  const renamed = newNameOf(name, decode(old).text, decode(await history.read(moved.after)).text);
  return renamed === undefined ? undefined : { path: moved.path, name: renamed };
}

/** The one new word that stands where the name stood, on a line that is otherwise the same and says enough. */
export function newNameOf({ kind, name }: Name, before: string, after: string): string | undefined {
  const word = kind === "symbol" ? /\w+/g : /[\w-]+(?:[:.][\w-]+)*/g;
  const linesOf = (text: string): string[] =>
    text
      .split("\n")
      .map((line) => line.trim().replace(/,$/, ""))
      .filter((line) => line !== "");
  const [old, now] = [linesOf(before), linesOf(after)];
  const known = new Set(before.match(word));
  const candidates = new Set<string>();
  for (const [at, line] of old.entries()) {
    const start = line.includes(name)
      ? [...line.matchAll(word)].find(([found]) => found === name)?.index
      : undefined;
    if (start === undefined) continue;
    const [lead, rest] = [line.slice(0, start), line.slice(start + name.length)];
    if (kind === "symbol" && definitionIn({ needle: name, before: lead, after: rest }) === null) continue;
    for (const [place, other] of now.entries()) {
      const [found] = other.startsWith(lead) ? (other.slice(start).match(word) ?? []) : [];
      if (
        found === undefined ||
        known.has(found) ||
        found.startsWith("__") ||
        other !== line.replaceAll(name, found)
      )
        continue;
      const isSame = (offset: number): boolean =>
        old[at + offset]?.replaceAll(name, found) === now[place + offset];
      // `def a(self):` gives way to `def b(self):` also where one was deleted and the other added.
      const opensBody = /[:{(]$/.test(line) || kind === "target";
      if (opensBody ? isSame(1) : /\w/.test(rest) || (isSame(1) && isSame(-1))) candidates.add(found);
    }
  }
  return candidates.size === 1 ? [...candidates][0] : undefined;
}
