import { isUtf8 } from "node:buffer";

/** A file's text, and the way back: `encode(text)` gives the same bytes again. */
export interface Decoded {
  /** Without the byte order mark, and with the line ends that the file has. */
  readonly text: string;
  encode(text: string): Buffer;
}

const UTF8_BOM = Buffer.from([0xef, 0xbb, 0xbf]);
/** What Windows-1252 puts at 0x80 to 0x9f, where it differs from Latin-1. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

export function decode(bytes: Buffer): Decoded {
  const order = utf16Order(bytes);
  if (order !== null) return decodeUtf16(bytes, order);
  const bom = bytes.subarray(0, 3).equals(UTF8_BOM) ? UTF8_BOM : Buffer.alloc(0);
  const body = bytes.subarray(bom.length);
  if (isUtf8(body)) {
    return { text: body.toString("utf8"), encode: (text) => Buffer.concat([bom, Buffer.from(text)]) };
  }
  const text = body
    .toString("latin1")
    .replace(/[\x80-\x9f]/g, (char) => WINDOWS_1252.charAt(char.charCodeAt(0) - 0x80));
  // Western text has no such runs. In another script's encoding, or in damaged UTF-8, only ASCII is safe to add.
  const isWestern = !/[\x80-\xff]{3}|([\x80-\xff].){4}|[\xc2-\xdf][\x80-\xbf]/.test(body.toString("latin1"));
  const known = new Set(text.split(/[\r\n]/));
  const safe = (line: string): string =>
    isWestern || known.has(line) ? line : line.replace(/\P{ASCII}/gu, (char) => `&#${char.codePointAt(0)};`);
  return {
    text,
    encode: (changed) => Buffer.concat([bom, encodeWindows1252(changed.replace(/[^\r\n]+/g, safe))]),
  };
}

function utf16Order(bytes: Buffer): "little" | "big" | null {
  if (bytes.length < 2 || bytes.length % 2 === 1) return null;
  const start = bytes.readUInt16BE(0);
  if (start === 0xfffe || (bytes[0] !== 0 && bytes[1] === 0)) return "little";
  if (start === 0xfeff || (bytes[0] === 0 && bytes[1] !== 0)) return "big";
  return null;
}

function decodeUtf16(bytes: Buffer, order: "little" | "big"): Decoded {
  const ordered = (data: Buffer): Buffer => (order === "big" ? Buffer.from(data).swap16() : data);
  const whole = ordered(bytes).toString("utf16le");
  const bom = whole.startsWith("\ufeff") ? "\ufeff" : "";
  return { text: whole.slice(bom.length), encode: (text) => ordered(Buffer.from(bom + text, "utf16le")) };
}

/** A character that the encoding lacks becomes a character reference, which Markdown shows as itself. */
function encodeWindows1252(text: string): Buffer {
  const narrow = text.replace(/[\u{100}-\u{10ffff}]/gu, (char) => {
    const index = WINDOWS_1252.indexOf(char);
    return index === -1 ? `&#${char.codePointAt(0)};` : String.fromCharCode(0x80 + index);
  });
  return Buffer.from(narrow, "latin1");
}

export function withLf(text: string): string {
  return text.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
}

/** The line end that most of the text's lines have. */
export function lineEndOf(text: string): string {
  const crlf = text.split("\r\n").length - 1;
  const lf = text.split("\n").length - 1 - crlf;
  return crlf > lf ? "\r\n" : "\n";
}

/** `text` with the line ends of `old`: a line that `old` has keeps its own, and a new one gets the usual. */
export function withLineEndsOf(old: string, text: string): string {
  const usual = lineEndOf(old);
  const known = new Map<string, string[]>();
  for (const line of splitLines(old).toReversed()) {
    const alike = known.get(withLf(line)) ?? [];
    alike.push(line);
    known.set(withLf(line), alike);
  }
  return splitLines(withLf(text))
    .map((line) => known.get(line)?.pop() ?? line.replace("\n", usual))
    .join("");
}

/** Each line with its own line end, so that joining them gives the text back. */
export function splitLines(text: string): string[] {
  return text.match(/[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+/g) ?? [];
}
