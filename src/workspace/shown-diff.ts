import { fromRaw, rawLines } from "../support/bytes.js";
import { count } from "../support/text.js";

export const MAX_DIFF_CHARS = 200_000;
/** Room for a file's header and a few lines. */
const MIN_SHARE = 600;
const NOTE_CHARS = 60;

interface Section {
  /** The top folder of its file. */
  readonly folder: string;
  text: string;
  fullLength: number;
}

/** Caps a diff by giving each file an equal share. What small files do not need goes to the large ones. */
export async function shownDiff(diff: AsyncIterable<Buffer>): Promise<string> {
  const sections: Section[] = [];
  let share = MAX_DIFF_CHARS;
  let readSinceCut = 0;
  for await (const lines of rawLines(diff)) {
    for (const line of lines) {
      if (line.startsWith("diff --git "))
        sections.push({ folder: line.split("/")[1] ?? "", text: "", fullLength: 0 });
      const section = sections.at(-1);
      if (section === undefined) continue;
      section.fullLength += line.length + 1;
      if (section.text.length >= share) continue;
      section.text += `${line}\n`;
      readSinceCut += line.length;
    }
    // The share only ever shrinks, so memory need not hold what lies past it.
    if (readSinceCut > 10 * MAX_DIFF_CHARS) {
      share = fairShare(sections);
      for (const section of sections) section.text = copyOf(section.text.slice(0, share));
      readSinceCut = 0;
    }
  }
  return render(sections);
}

/** A slice of a string keeps the whole string alive. */
function copyOf(raw: string): string {
  return Buffer.from(raw, "latin1").toString("latin1");
}

function fairShare(sections: readonly Section[]): number {
  const lengths = sections.map((section) => section.fullLength).sort((a, b) => a - b);
  let room = MAX_DIFF_CHARS - NOTE_CHARS;
  for (const [index, length] of lengths.entries()) {
    const share = Math.floor(room / (lengths.length - index));
    if (length > share) return Math.max(share, MIN_SHARE);
    room -= length;
  }
  return MAX_DIFF_CHARS;
}

function render(sections: readonly Section[]): string {
  const share = fairShare(sections);
  const crowd = new Map<string, number>();
  for (const { folder } of sections) crowd.set(folder, (crowd.get(folder) ?? 0) + 1);
  // When not even the headers fit, a folder of a thousand generated files yields first.
  const byPriority = sections.toSorted((a, b) => (crowd.get(a.folder) ?? 0) - (crowd.get(b.folder) ?? 0));
  const shown = new Set<Section>();
  let room = MAX_DIFF_CHARS - NOTE_CHARS;
  for (const section of byPriority) {
    room -= Math.min(section.fullLength, share);
    if (room >= 0) shown.add(section);
  }
  const text = sections.filter((section) => shown.has(section)).map((section) => cut(section, share));
  const omitted = sections.length - shown.size;
  return (
    fromRaw(text.join("")) + (omitted > 0 ? `[... ${count(omitted, "more changed file")} not shown]\n` : "")
  );
}

function cut({ text, fullLength }: Section, share: number): string {
  if (fullLength <= share) return text;
  const kept = text.slice(0, text.lastIndexOf("\n", share - NOTE_CHARS) + 1);
  return `${kept}[... ${fullLength - kept.length} more bytes of this diff not shown]\n`;
}
