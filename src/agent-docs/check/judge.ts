// Whether a name that the code lacks makes the doc false. Each rule here stands against a kind of false alarm.
import { kindOfDoc } from "../files/doc-kinds.js";
import type { Page } from "../files/pages.js";
import { isMarkdown } from "../files/paths.js";
import { isSource } from "./definitions.js";
import type { Sighting } from "./gone-names.js";
import { EXTENSION, isCompound, isLong } from "./names.js";
import { barePath } from "./path-index.js";
import { type Absent, placesOf, type Reference } from "./presence.js";
import {
  allowsAbsence,
  isHeadword,
  isPlanned,
  pointsElsewhere,
  type Stance,
  stanceAt,
  supposes,
} from "./stance.js";

/** These pages tell how things were, or might be. */
const RECORD =
  /(^|[/._-])(adrs?|rfcs?|plans?|planning|proposals?|decisions?|archived?|migrat(ing|ions?)|breaking|deprecat\w+|upgrad(e|ing)|updating|backlog|post-?mortems?|roadmap|history|todo|prd|specs?|specifications?|research|audit|analysis|report|\d{4}-\d\d-\d\d|(pr|issue)-?\d+)([/._-]|$)|(^|\/)designs?(\/|\.md$)/i;

const TELLS_OF_CHANGE = /^#.{0,200}\b(removed|renamed|replaced|deprecated|breaking)\b/gim;

export function isRecord({ path, text }: Page): boolean {
  const kind = kindOfDoc(path);
  if (kind === "skill-part") return path.includes("/evals/");
  return kind === null && (RECORD.test(path) || (text.match(TELLS_OF_CHANGE)?.length ?? 0) >= 3);
}

/** A skill or a command is often written for any repository, and is full of examples. */
export function isGeneral(file: string): boolean {
  return /^(skill|command)/.test(kindOfDoc(file) ?? "");
}

function sentenceOf({ text, start, end }: NonNullable<Reference["prose"]>): {
  before: string;
  whole: string;
} {
  const before =
    text
      .slice(0, start)
      .split(/(?<!e\.g)\. /)
      .at(-1) ?? "";
  return { before, whole: before + text.slice(start, end) + text.slice(end).split(". ", 1)[0] };
}

export function stanceOf({ prose, kind, section, around: [above, below] = ["", ""] }: Reference): Stance {
  if (kind === "import") return "claim";
  if (prose !== null && isPlanned(prose.text)) return "denied";
  if (kind === "link")
    return prose !== null && /\b(examples?:|e\.g\.).{0,80}$/i.test(sentenceOf(prose).before)
      ? "example"
      : "claim";
  if (section === "denied") return "denied";
  const usual = kind === "path" ? (section ?? "claim") : "claim";
  if (prose === null) return usual;
  const own = prose.text.trimStart();
  const shift = above.length - (prose.text.length - own.length);
  const joined = { text: above + own + below, start: prose.start + shift, end: prose.end + shift };
  const { before, whole } = sentenceOf(joined);
  if (allowsAbsence(whole) || pointsElsewhere(before, whole)) return "denied";
  const stance = stanceAt(joined.text, joined.start, joined.end);
  return stance === "claim" ? usual : stance;
}

/** Whether the doc means the deleted path `old`. */
export function meansPath(reference: Absent, old: string): boolean {
  const { kind, name, file, isSure, written, prose } = reference;
  if (kind !== "path") return true;
  const isListed =
    written !== undefined || (prose !== null && isHeadword(prose.text, prose.start, prose.end));
  const isShort = !barePath(name).includes("/");
  // What the code still names may be made when the program runs, or lie in its users' projects.
  // A test's word is not enough for a command that reads the file.
  if (
    reference.hasTrace &&
    !(reference.isOnlyInTests && prose === null && !isListed) &&
    !(isListed && placesOf(reference).includes(old) && old.includes("/") && !isGeneral(file)) &&
    ((isShort && (!isListed || !isSource(name))) || !(isSource(name) || /^\w[^.]*$/.test(name)))
  )
    return false;
  if (
    stanceOf(reference) === "example" &&
    ((isShort && !(isSource(name) && isLong(name))) || isGeneral(file))
  )
    return false;
  if (reference.hasLookalike) return isSource(name) || isMarkdown(name);
  if (
    !isShort ||
    written !== undefined ||
    (isListed && !isGeneral(file)) ||
    (isSure && (isSource(name) || isMarkdown(name)))
  )
    return true;
  // A name such as `pyproject.toml` may mean any such file.
  const isTelling = name.endsWith("/")
    ? isSure
    : isSource(name) || (/\w\.\w/.test(name) && !EXTENSION.test(name));
  return (isTelling || placesOf(reference).includes(old)) && !isGeneral(file);
}

/** Whether the doc means the name that the code once defined. A field or a string is weaker proof than a declaration. */
export function meansName(reference: Absent, { isDeclared }: Sighting): boolean {
  const { name, isSure, hasTrace } = reference;
  if (
    reference.isShown &&
    (kindOfDoc(reference.file) === null || (isGeneral(reference.file) && !isLong(name)))
  )
    return false;
  if (isDeclared) return !hasTrace || reference.kind !== "symbol" || isCompound(name);
  const isVariable = /^[A-Z\d]+(_[A-Z\d]+)+$/.test(name);
  return isVariable || (isSure && isCompound(name) && !hasTrace && stanceOf(reference) === "claim");
}

/** Docs are written from code that is at most this many commits old. */
const MOST_LAG = 20;

/** An example's name that the code had lost long before the example was written is the same by chance. */
export function isChance(reference: Absent, removedAge: number, namedAge: number): boolean {
  return (!reference.isSure || stanceOf(reference) === "example") && removedAge > namedAge + MOST_LAG;
}

/** Without any history: the doc says that it is in a place of the repository's own, and it is not. */
export function isFalseAsItStands(reference: Absent): boolean {
  const { kind, name, file, from, prose, isSure, isAnchored, hasTrace } = reference;
  if (!isAnchored || hasTrace || stanceOf(reference) !== "claim") return false;
  // A command for any repository imports whichever manifests there are.
  if (kind === "import") return isSure && (isMarkdown(name) || !isGeneral(file));
  if (kind === "link") return isSure;
  if (isGeneral(file) || from?.startsWith(".")) return false;
  if (kind === "symbol") return true;
  if (kind !== "path") return isSure;
  // Tools fill the folders whose names start with a dot.
  if (!isSure || /^\.(?!github\/|\.?\/)/.test(name) || (prose !== null && supposes(sentenceOf(prose).before)))
    return false;
  return kindOfDoc(file) === null ? isSource(name) : EXTENSION.test(name) || name.endsWith("/");
}
