// Puts an author's few lines into a page. The texts here have LF line ends.
import { frontMatterOf } from "../files/front-matter.js";
import { type Heading, headingsOf } from "../files/markdown.js";
import { shareIn, topicOf } from "../text/similar.js";
import { CUT_OFF_BYTES, withoutIndex } from "./index-block.js";

const PAGE_HEADING = "How changes are written here";
const SPARE_HEADING = "Conventions";
/** Titles under which a rule on any subject is at home. */
const GENERAL =
  /^[^\p{L}]*((general|other|project|cod(e|ing)) )?(conventions|guidelines|rules|lessons|notes)$/iu;
/** Room for the index, and for the edits on trial. */
const CUT_OFF_MARGIN = 2000;

const withoutBlankEnds = (text: string): string => text.replace(/^\n+/, "").trimEnd();

/** Null unless the page has the passage exactly once. */
export function withReplaced(page: string, passage: string, replacement: string): string | null {
  const [old, fresh] = [withoutBlankEnds(passage), withoutBlankEnds(replacement)];
  const at = page.indexOf(old);
  if (at === -1 || page.includes(old, at + 1)) return null;
  const [before, after] = [page.slice(0, at), page.slice(at + old.length)];
  if (fresh !== "" || !(at === 0 || before.endsWith("\n"))) return before + fresh + after;
  // Whole lines go with their line end, and leave no two blank lines where there was one.
  return before + after.replace(at === 0 || before.endsWith("\n\n") ? /^\n{1,2}/ : /^\n/, "");
}

/** The lines go under their own first heading, or `under`, or the heading that is about their subject. */
export function withAppended(page: string, lines: string, under = ""): string {
  const own = withoutIndex(page).trimEnd();
  const lesson = withoutBlankEnds(lines);
  if (own === "") return `${lesson}\n`;
  const headings = headingsOf(own);
  const [first] = headingsOf(lesson).filter(({ from }) => from === 0);
  const title = first?.title ?? under.replace(/^#+/, "").replace(/\s+/g, " ").trim();
  const home = title === "" ? headingFor(lesson, headings) : headings.find((one) => sameTitle(one, title));
  if (home !== undefined) {
    const body = withoutBlankEnds(lesson.split("\n").slice(first?.to).join("\n"));
    return inserted(own, headings[headings.indexOf(home) + 1], body);
  }
  // At the end of a page with sections, the lines would read as part of the last one.
  const needsHeading = first === undefined && (title !== "" || headings.length > 1);
  const heading = needsHeading ? `${"#".repeat(sectionLevel(headings))} ${title || SPARE_HEADING}\n\n` : "";
  return inserted(own, undefined, heading + lesson);
}

/** A page as one section of an entry file: last, or first where agents stop reading before the end. */
export function withSection(entry: string, page: string): string {
  const own = withoutIndex(entry).trimEnd();
  const headings = headingsOf(own);
  const top = sectionLevel(headings);
  const section = asSection(page, top);
  const isRead = (text: string): boolean =>
    Buffer.byteLength(text + section) + CUT_OFF_MARGIN <= CUT_OFF_BYTES;
  if (isRead(entry)) return inserted(own, undefined, section);
  const next = headings.find(({ level }) => level === top);
  const isEarly = next !== undefined && isRead(own.split("\n").slice(0, next.from).join("\n"));
  return inserted(own, isEarly ? next : { from: frontMatterOf(own).split("\n").length - 1 }, section);
}

/** The page's title gives way to the section's, and its other headings go below that. */
function asSection(page: string, level: number): string {
  const text = withoutBlankEnds(page);
  const lines = text.split("\n");
  const headings = headingsOf(text);
  const [first, ...others] = headings;
  const hasTitle = first?.from === 0 && others.every((other) => other.level > first.level);
  for (const heading of headings.toReversed()) {
    const line =
      hasTitle && heading === first ? [] : [`${"#".repeat(Math.min(6, level + 1))} ${heading.title}`];
    lines.splice(heading.from, heading.to - heading.from, ...line);
  }
  return `${"#".repeat(level)} ${PAGE_HEADING}\n\n${withoutBlankEnds(lines.join("\n"))}`;
}

function sameTitle(heading: Heading, title: string): boolean {
  return heading.title.toLowerCase() === title.toLowerCase();
}

/** The level of the page's own sections, below its title. */
function sectionLevel(headings: readonly Heading[]): number {
  const level = headings.slice(1).reduce((least, heading) => Math.min(least, heading.level), 7);
  return level === 7 ? 2 : level;
}

/** The section whose whole title the lines speak of, the longest such title first, or else a general one. */
function headingFor(lesson: string, headings: readonly Heading[]): Heading | undefined {
  if (headings.length < 2) return undefined;
  const said = topicOf(lesson).words;
  const top = sectionLevel(headings);
  const sections = headings.filter(({ level }) => level >= top);
  const named = sections
    .map((heading) => ({ heading, words: topicOf(heading.title).words }))
    .filter(({ words }) => shareIn(words, said) === 1)
    .sort((a, b) => b.words.size - a.words.size);
  return named[0]?.heading ?? sections.find(({ title }) => GENERAL.test(title));
}

/** Puts the text above `next`, or last. An item joins the list that it follows. */
function inserted(page: string, next: Pick<Heading, "from"> | undefined, text: string): string {
  const lines = page.split("\n");
  const above = lines.slice(0, next?.from).join("\n").trimEnd();
  const rest = next === undefined ? "" : `\n${lines.slice(next.from).join("\n")}\n`;
  const isItem = (line: string): boolean => /^[-*+] /.test(line);
  const gap =
    above === "" ? "" : isItem(text) && isItem(above.slice(above.lastIndexOf("\n") + 1)) ? "\n" : "\n\n";
  return `${above}${gap}${text}\n${rest}`;
}
