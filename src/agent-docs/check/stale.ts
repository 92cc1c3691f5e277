// Names in the docs that the code has lost, or never had.
import type { Finding } from "../../model/finding.js";
import { count } from "../../support/text.js";
import { fetchesOnDemand } from "../../workspace/git.js";
import type { Repository } from "../../workspace/repository.js";
import { kindOfDoc } from "../files/doc-kinds.js";
import type { Page } from "../files/pages.js";
import { streamBlobs } from "./blobs.js";
import { findSightings, keyOf, removalOf } from "./gone-names.js";
import { GonePaths, type Removal } from "./gone-paths.js";
import { History } from "./history.js";
import { findMentions } from "./mentions.js";
import { EXTENSION, isCompound } from "./names.js";
import { PathIndex } from "./path-index.js";
import { type Absent, findAbsent, isPathLike, type Reference } from "./presence.js";
import { silencedIn } from "./silence.js";
import { type Snapshot, workTreeSnapshot } from "./snapshot.js";
import { allowsAbsence, type Stance, stanceAt } from "./stance.js";
import { WordSearch } from "./word-search.js";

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
}

/** These pages tell how things were, or might be. */
const RECORD =
  /(^|[/._-])(adrs?|rfcs?|plans?|planning|proposals?|decisions?|archived?|migrations?|migrating|upgrad(e|ing)|post-?mortems?|roadmap|history|todo|prd|specs?|research|\d{4}-\d\d-\d\d)([/._-]|$)/i;
const MOST_DOC_VERSIONS = 2000;

/** Reads the code once and starts a few git processes, however many pages and names there are. */
export async function findStale(
  repo: Repository,
  pages: readonly Page[],
  options: StaleOptions = {},
): Promise<Checked> {
  const code = options.code ?? (await workTreeSnapshot(repo));
  const paths = new PathIndex([...code.files.keys(), ...pages.map(({ path }) => path)]);
  const references = pages
    .filter(({ path }) => kindOfDoc(path) !== null || !RECORD.test(path))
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
  const names = absent.filter((one) => !isPathLike(one));
  const gone = new GonePaths(history, paths);
  const sightings = mayRead
    ? await findSightings(history, names, await firstNamed(history, names))
    : new Map();

  const traced = new Map<string, Promise<Removal>>();
  const removalFor = async (reference: Absent): Promise<Removal | null> => {
    if (isPathLike(reference)) {
      const old = gone.meantBy(reference);
      return old === undefined || !isSamePath(reference, old) ? null : gone.removalOf(reference, old);
    }
    const key = keyOf(reference);
    const sighting = sightings.get(key);
    const isPlain = reference.kind === "symbol" && !(reference.isSure && isCompound(reference.name));
    if (
      sighting === undefined ||
      (!sighting.isDeclared && (isPlain || reference.hasTrace) && !isVariable(reference))
    )
      return null;
    if (!traced.has(key)) traced.set(key, removalOf(history, reference, sighting));
    return traced.get(key) ?? null;
  };
  const removals = await Promise.all(absent.map(removalFor));
  const findings = absent.flatMap((reference, at) => {
    const removal = removals[at] ?? null;
    return removal !== null || isFalseAsItStands(reference) ? [findingOf(reference, removal)] : [];
  });
  const open = absent.filter(
    (one, at) => one.isSure && !one.hasTrace && !removals[at] && !isFalseAsItStands(one),
  );
  return { findings: distinct(findings), unchecked: lacksPast ? uncheckedIn(repo, open) : [] };
}

function stanceOf({ prose, kind }: Reference): Stance {
  if (prose === null || kind === "link" || kind === "import") return "claim";
  const { text, start, end } = prose;
  const sentence =
    (text
      .slice(0, start)
      .split(/(?<!e\.g)\. /)
      .at(-1) ?? "") +
    text.slice(start, end) +
    text.slice(end).split(". ", 1)[0];
  return allowsAbsence(sentence) ? "denied" : stanceAt(text, start, end);
}

function isVariable({ name }: Reference): boolean {
  return /^[A-Z\d]+(_[A-Z\d]+)+$/.test(name);
}

/** A file that the code still names may be made when the program runs, and a short name may mean any file. */
function isSamePath({ kind, name, hasTrace, isSure, written }: Absent, old: string): boolean {
  if (kind !== "path") return true;
  const isShort = !name.replace(/^\.?\/|\/$/g, "").includes("/");
  if (hasTrace && (isShort || !EXTENSION.test(name) || /\.(jsonc?|ya?ml|toml|txt|md)$/.test(name)))
    return false;
  return isSure || written !== undefined || !isShort || old === name.replace(/^\.?\/|\/$/g, "");
}

/** Without any history: the doc says that it is in a place of the repository's own, and it is not. */
function isFalseAsItStands(reference: Absent): boolean {
  const { kind, name, file, isSure, isAnchored, hasTrace } = reference;
  if (!isAnchored || hasTrace || stanceOf(reference) !== "claim") return false;
  if (kind === "link" || kind === "import") return isSure;
  // A skill or a command is often written for any repository, and is full of examples.
  if (/^(skill|command)/.test(kindOfDoc(file) ?? "")) return false;
  if (kind === "symbol") return reference.from === undefined || !reference.from.startsWith(".");
  return isSure && (kind !== "path" || (reference.from === undefined && /\.\w+$|\/$/.test(name)));
}

/** The steps at which the docs first named each of these. The code of that time is the likeliest to have had them. */
async function firstNamed(history: History, names: readonly Reference[]): Promise<Set<number>> {
  const files = new Set(names.map(({ file }) => file));
  // A page may have had another name then.
  const versions = [...history.byPath]
    .filter(([path]) => files.has(path) || /^(entry|nested|rule)$/.test(kindOfDoc(path) ?? ""))
    .flatMap(([, changes]) => [
      ...changes.flatMap(({ after, step }) =>
        after === null || step.age === 0 ? [] : [{ blob: after, age: step.age }],
      ),
      ...changes
        .slice(-1)
        .flatMap(({ before }) => (before === null ? [] : [{ blob: before, age: history.steps.length }])),
    ])
    .sort((a, b) => b.age - a.age)
    .slice(-MOST_DOC_VERSIONS);
  const search = new WordSearch(names.map(({ name }) => name));
  const ages = new Set<number>();
  let at = 0;
  for await (const bytes of streamBlobs(
    history.root,
    search.isDone ? [] : versions.map(({ blob }) => blob),
  )) {
    const age = versions[at++]?.age ?? 0;
    if (bytes !== null) search.scan(bytes, () => ages.add(age).has(age));
    if (search.isDone) return ages;
  }
  // The rest have been there since before the oldest commit that was read.
  return search.isDone ? ages : ages.add(history.steps.length);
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
