/** OSC strings, CSI sequences and short escapes. Node's own pattern for them takes quadratic time. */
const ESCAPES = new RegExp(
  [
    String.raw`\x1b\][^\x07\x1b\x9c\n]*(?:\x07|\x1b\\|\x9c)`,
    String.raw`(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]`,
    String.raw`\x1b[ -/]*[0-~]`,
  ].join("|"),
  "g",
);

/** Keeps both ends of a long text, because commands put their verdict last. */
export function clip(text: string, maxChars: number): string {
  if (text.length <= maxChars) return text;
  const marker = `\n[… ${text.length - maxChars} or more characters left out …]\n`;
  const room = Math.max(0, maxChars - marker.length);
  const head = Math.ceil(room * 0.6);
  return text.slice(0, head) + marker + text.slice(text.length - (room - head));
}

/** Removes what a terminal would obey: escapes, control characters and direction overrides. */
export function printable(text: string): string {
  return text.replace(ESCAPES, "").replace(/(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, "");
}

export function oneLine(text: string, maxChars = 200): string {
  const line = printable(text.replace(/\r/g, " ")).replace(/\s+/g, " ").trim();
  return line.length <= maxChars ? line : `${line.slice(0, maxChars - 1)}…`;
}

export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount} ${amount === 1 ? noun : plural}`;
}

/** A code fence longer than any run of backticks in the text, so the text cannot close it. */
export function fenced(text: string, language = ""): string {
  let longest = 2;
  for (const [run] of text.matchAll(/`{3,}/g)) longest = Math.max(longest, run.length);
  const fence = "`".repeat(longest + 1);
  return `${fence}${language}\n${text.replace(/\n$/, "")}\n${fence}`;
}

export function kebabCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

export function shellQuote(word: string): string {
  return /^[\w@%+:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export function signed(value: number): string {
  const digits = Math.abs(value).toFixed(2);
  return `${value < 0 && Number(digits) > 0 ? "-" : "+"}${digits}`;
}
