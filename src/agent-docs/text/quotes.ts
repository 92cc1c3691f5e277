/** Shorter runs are common phrases and names. Scripts without spaces count two characters as a word. */
const QUOTE_WORDS = 8;
const WORD =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]|[\p{L}\p{N}\p{M}_]+(?:[./-][\p{L}\p{N}_]+)*/gu;
const UNSPACED = /^[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]$/u;

function runsOf(text: string): string[] {
  const words = text.normalize("NFKC").toLowerCase().match(WORD) ?? [];
  return words.flatMap((_, start) => {
    let [end, length] = [start, 0];
    while (length < QUOTE_WORDS && end < words.length) length += UNSPACED.test(words[end++] ?? "") ? 0.5 : 1;
    return length < QUOTE_WORDS ? [] : [words.slice(start, end).join(" ")];
  });
}

/** Whether `text` repeats a stretch of what was typed, word for word. */
export function quotes(text: string, typed: string): boolean {
  const own = new Set(runsOf(text));
  return own.size > 0 && runsOf(typed).some((run) => own.has(run));
}
