import { decode } from "../files/encoding.js";

/** How much of a line is looked at, on each side of a hit. */
const CONTEXT_BYTES = 200;

const IS_WORD = Uint8Array.from({ length: 256 }, (_, byte) => Number(/\w/.test(String.fromCharCode(byte))));

/** A place where a string stands as whole words. */
export interface Hit {
  readonly needle: string;
  /** Its line, up to it and from its end. */
  readonly before: string;
  readonly after: string;
}

interface Needle {
  readonly text: string;
  readonly bytes: Buffer;
  /** Where its longest word starts. */
  readonly offset: number;
}

/** Looks for any number of strings in one pass over a file, by the hash of each word. */
export class WordSearch {
  private readonly slots: (Needle[] | undefined)[];
  private readonly mask: number;
  private readonly open = new Set<string>();

  constructor(needles: readonly string[]) {
    // Nearly all slots stay empty, so that most words cost one look.
    this.mask = 2 ** Math.min(16, 8 + Math.ceil(Math.log2(needles.length + 1))) - 1;
    this.slots = new Array(this.mask + 1).fill(undefined);
    for (const text of new Set(needles)) {
      const bytes = Buffer.from(text);
      const [word] = [...bytes.toString("latin1").matchAll(/\w+/g)].sort((a, b) => b[0].length - a[0].length);
      if (word === undefined) continue;
      const slot = Buffer.from(word[0]).reduce(mix, 0) & this.mask;
      this.slots[slot] = [...(this.slots[slot] ?? []), { text, bytes, offset: word.index }];
      this.open.add(text);
    }
  }

  get isDone(): boolean {
    return this.open.size === 0;
  }

  /** `onHit` returns true when its string need not be looked for again. Binary files have no hits. */
  scan(file: Buffer, onHit: (hit: Hit) => boolean): void {
    const bytes = asText(file);
    const { slots, mask } = this;
    const { length } = bytes;
    for (let at = 0; at < length; at++) {
      if (IS_WORD[bytes[at] as number] === 0) continue;
      const start = at;
      let hash = 0;
      for (; at < length && IS_WORD[bytes[at] as number] === 1; at++) hash = mix(hash, bytes[at] as number);
      if (slots[hash & mask] !== undefined) this.tryAt(bytes, start, hash & mask, onHit);
    }
  }

  private tryAt(bytes: Buffer, start: number, slot: number, onHit: (hit: Hit) => boolean): void {
    for (const needle of this.slots[slot] ?? []) {
      const from = start - needle.offset;
      const to = from + needle.bytes.length;
      if (IS_WORD[bytes[from - 1] ?? 0] || IS_WORD[bytes[to] ?? 0]) continue;
      if (!needle.bytes.every((byte, at) => bytes[from + at] === byte)) continue;
      const lead = bytes.toString("latin1", Math.max(0, from - CONTEXT_BYTES), from);
      const [after = ""] = bytes.toString("latin1", to, to + CONTEXT_BYTES).split(/[\r\n]/, 1);
      if (!onHit({ needle: needle.text, before: lead.slice(lead.lastIndexOf("\n") + 1), after })) continue;
      const rest = this.slots[slot]?.filter((other) => other !== needle);
      this.slots[slot] = rest?.length ? rest : undefined;
      this.open.delete(needle.text);
    }
  }
}

function mix(hash: number, byte: number): number {
  return (Math.imul(hash, 31) + byte) | 0;
}

function asText(bytes: Buffer): Buffer {
  if (bytes.length >= 2 && [0xfffe, 0xfeff].includes(bytes.readUInt16BE(0)))
    return Buffer.from(decode(bytes).text);
  return bytes.subarray(0, 1024).includes(0) ? Buffer.alloc(0) : bytes;
}
