// Names in the docs that the code has lost, or never had.
import type { Finding } from "../../model/finding.js";
import { count } from "../../support/text.js";
import { fetchesOnDemand } from "../../workspace/git.js";
import type { Repository } from "../../workspace/repository.js";
import type { Page } from "../files/pages.js";
import { firstNamed } from "./first-named.js";
import { findSightings, keyOf, removalOf } from "./gone-names.js";
import { GonePaths, type Removal } from "./gone-paths.js";
import { History } from "./history.js";
import { isChance, isFalseAsItStands, isRecord, meansName, meansPath, stanceOf } from "./judge.js";
import { findMentions } from "./mentions.js";
import { PathIndex } from "./path-index.js";
import { type Absent, findAbsent, isPathLike, type Reference } from "./presence.js";
import { isProven, type Standing } from "./proof.js";
import { silencedIn } from "./silence.js";
import { type Snapshot, workTreeSnapshot } from "./snapshot.js";

export interface Checked {
  readonly findings: Finding[];
  /** What this clone does not allow to be checked, in sentences. */
  readonly unchecked: string[];
}

export interface StaleOptions {
  /** The work tree, unless given. */
  readonly code?: Snapshot;
  /** A commit to compare with, where the clone lacks the history. */
  readonly base?: string | undefined;
  /** Every page is a guide, unless given. */
  readonly standingOf?: (page: string) => Standing;
}

/** Reads the code once and starts a few git processes, however many pages and names there are. */
export async function findStale(
  repo: Repository,
  pages: readonly Page[],
  options: StaleOptions = {},
): Promise<Checked> {
  const code = options.code ?? (await workTreeSnapshot(repo));
  const paths = new PathIndex([...code.files.keys(), ...pages.map(({ path }) => path)]);
  const references = pages
    .filter((page) => !isRecord(page))
    .flatMap(({ path, text }) => {
      const isSilenced = silencedIn(text);
      return findMentions(text).flatMap((mention) =>
        isSilenced({ line: mention.line, name: mention.written ?? mention.name })
          ? []
          : [{ ...mention, file: path }],
      );
    });
  const absent = (await findAbsent(code, paths, references)).filter((one) => stanceOf(one) !== "denied");
  if (absent.length === 0) return { findings: [], unchecked: [] };

  const lacksPast = repo.shallow || fetchesOnDemand(repo.root);
  const history = await History.of(code, lacksPast ? options.base : undefined);
  // A partial clone would fetch old files one by one.
  const mayRead = !fetchesOnDemand(repo.root) || options.base !== undefined;
  const names = mayRead ? absent.filter((one) => !isPathLike(one)) : [];
  const gone = new GonePaths(history, paths);
  const named = await firstNamed(history, names);
  const sightings = await findSightings(history, names, named.values());

  const traced = new Map<string, Promise<Removal>>();
  const removalFor = async (reference: Absent): Promise<Removal | null> => {
    if (isPathLike(reference)) {
      const old = await gone.meantBy(reference, mayRead);
      return old !== undefined && meansPath(reference, old) ? gone.removalOf(reference, old) : null;
    }
    const key = keyOf(reference);
    const sighting = sightings.get(key);
    if (sighting === undefined) return gone.ofModule(reference);
    if (!meansName(reference, sighting)) return null;
    if (!traced.has(key)) traced.set(key, removalOf(history, reference, sighting));
    const removal = await traced.get(key);
    if (!removal || isChance(reference, removal.step.age, named.get(reference.name) ?? 0)) return null;
    return { ...removal, wasDeclared: sighting.isDeclared };
  };
  const removals = await Promise.all(absent.map(removalFor));
  const findings: Promise<Finding[]>[] = [];
  const open: Absent[] = [];
  const ifProven = async (reference: Absent, removal: Removal | null): Promise<Finding[]> =>
    (await isProven(history, reference, removal, options.standingOf?.(reference.file) ?? "guide"))
      ? [findingOf(reference, removal)]
      : [];
  for (const [at, reference] of absent.entries()) {
    const removal = removals[at] ?? null;
    if (removal !== null || isFalseAsItStands(reference)) findings.push(ifProven(reference, removal));
    else if (reference.isSure && !reference.hasTrace && !reference.hasLookalike) open.push(reference);
  }
  return {
    findings: distinct((await Promise.all(findings)).flat()),
    unchecked: lacksPast ? uncheckedIn(repo, open) : [],
  };
}

const NOUNS: Readonly<Record<Reference["kind"], string>> = {
  path: "",
  symbol: "",
  link: "The link's target ",
  import: "The imported file ",
  script: "The script ",
  target: "The target ",
};

function findingOf(reference: Absent, removal: Removal | null): Finding {
  const { file, line, kind, owner, written } = reference;
  const name = written ?? reference.name;
  const subject = `${NOUNS[kind]}${removal === null && owner !== undefined ? `${owner}.` : ""}${name}`;
  if (removal === null) return { file, line, kind, name, message: `${subject} does not exist.` };
  const { step, now, suggestion } = removal;
  return {
    file,
    line,
    kind,
    name,
    message:
      now === undefined
        ? `${subject} was removed ${step.when}.`
        : `${subject} was renamed ${step.when}, and is now ${now}.`,
    ...(suggestion !== undefined && suggestion !== name && { suggestion }),
    ...(step.commit !== null && { commit: step.commit }),
  };
}

/** A link often repeats its target as its text. */
function distinct(findings: readonly Finding[]): Finding[] {
  const byPlace = new Map<string, Finding>();
  for (const finding of findings) {
    const place = `${finding.file}\0${finding.line}\0${finding.name}`;
    if (!byPlace.has(place)) byPlace.set(place, finding);
  }
  return [...byPlace.values()];
}

function uncheckedIn({ shallow }: Repository, open: readonly Reference[]): string[] {
  const names = [...new Set(open.map(({ name }) => name))];
  if (names.length === 0) return [];
  const shown = `${names.slice(0, 8).join(", ")}${names.length > 8 ? ", …" : ""}`;
  return [
    `This ${shallow ? "shallow" : "partial"} clone lacks the history to tell whether the code once had ${count(names.length, "name")} that it lacks now: ${shown}. ${shallow ? "Run 'git fetch --unshallow'" : "Use a full clone"} to check them.`,
  ];
}
