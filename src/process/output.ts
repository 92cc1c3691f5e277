const NEWLINE = 0x0a;

/** What is kept of standard output, and so the longest reply of a command. */
export const MAX_STDOUT_BYTES = 2 * 2 ** 20;
/** The longest line of a program's output that arrives whole. */
export const MAX_LINE_BYTES = 8 * 2 ** 20;

/** Keeps the start and the end of a stream, in at most `maxBytes` of memory. */
export class CappedBytes {
  private buffer = Buffer.alloc(0);
  private total = 0;
  private readonly half: number;

  constructor(maxBytes: number) {
    this.half = Math.floor(maxBytes / 2);
  }

  get isEmpty(): boolean {
    return this.total === 0;
  }

  /** Copies, so that no chunk stays referenced. The buffer's second half is a ring. */
  add(chunk: Buffer): void {
    this.reserve(Math.min(this.total + chunk.length, 2 * this.half));
    for (let done = 0; done < chunk.length; ) {
      const copied = chunk.copy(this.buffer, this.position(), done);
      done += copied;
      this.total += copied;
    }
  }

  /** Returns the text and starts afresh. `gap` says what stands for the bytes left out. */
  take(gap: (bytes: number) => string): string {
    const { buffer, half, total } = this;
    const oldest = this.position();
    this.total = 0;
    if (total <= 2 * half) return buffer.toString("utf8", 0, total);
    const tail = Buffer.concat([buffer.subarray(oldest), buffer.subarray(half, oldest)]);
    // A cut may fall inside a character.
    const start = buffer.toString("utf8", 0, half).replace(/\uFFFD$/, "");
    return start + gap(total - 2 * half) + tail.toString("utf8").replace(/^\uFFFD{1,3}/, "");
  }

  private position(): number {
    return this.total < this.half ? this.total : this.half + (this.total % this.half);
  }

  private reserve(bytes: number): void {
    if (bytes <= this.buffer.length) return;
    const larger = Buffer.allocUnsafe(Math.min(2 * bytes, 2 * this.half));
    this.buffer.copy(larger, 0, 0, this.total);
    this.buffer = larger;
  }
}

export const leftOut = (bytes: number): string => `[… ${bytes} bytes left out …]`;
/** On a line of its own, so that JSON around it cannot pass for whole. */
export const leftOutLine = (bytes: number): string => `\n${leftOut(bytes)}\n`;

/** Whether the middle of this text has made way for `leftOut`. */
export const wasCut = (text: string): boolean => /\[… \d+ bytes left out …\]/.test(text);

/** Cuts a stream into lines without their ends. A line over the cap keeps its start and its end. */
export class LineSplitter {
  private readonly pending: CappedBytes;

  constructor(
    private readonly onLine: (line: string) => void,
    maxLineBytes = MAX_LINE_BYTES,
  ) {
    this.pending = new CappedBytes(maxLineBytes);
  }

  add(chunk: Buffer): void {
    let from = 0;
    for (let end = chunk.indexOf(NEWLINE); end !== -1; end = chunk.indexOf(NEWLINE, from)) {
      if (this.pending.isEmpty) this.emit(chunk.toString("utf8", from, end));
      else {
        this.pending.add(chunk.subarray(from, end));
        this.flush();
      }
      from = end + 1;
    }
    this.pending.add(chunk.subarray(from));
  }

  flush(): void {
    if (!this.pending.isEmpty) this.emit(this.pending.take(leftOut));
  }

  private emit(line: string): void {
    this.onLine(line.endsWith("\r") ? line.slice(0, -1) : line);
  }
}
