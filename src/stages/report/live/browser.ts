import type { Address, Page } from "./pages.js";
import { cutToWidth, wrap } from "./width.js";

interface Place {
  readonly address: Address;
  /** The first line in view. */
  top: number;
  /** Kept by address, so that it stays on its row when a run adds others. */
  chosen: Address | null;
}

export interface Size {
  readonly columns: number;
  readonly rows: number;
}

const same = (a: Address | null, b: Address): boolean => JSON.stringify(a) === JSON.stringify(b);
const within = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));
const bold = (line: string): string => `\x1b[1m${line}\x1b[22m`;
const inverse = (line: string): string => `\x1b[7m${line}\x1b[27m`;

/** Moves among pages and lays out one screen of them. It touches no terminal. */
export class Browser {
  private place: Place = { address: { page: "night" }, top: 0, chosen: null };
  private readonly history: Place[] = [];
  private page: Page = { head: [], links: [] };
  private height = 1;
  private wrapped = { text: "", columns: 0, lines: [""] };

  constructor(private readonly read: (address: Address) => Page) {
    this.reload();
  }

  reload(): void {
    this.page = this.read(this.place.address);
  }

  /** `key` is a name from `node:readline`, or `G`. */
  press(key: string): void {
    const far = Number.MAX_SAFE_INTEGER;
    const steps: Record<string, number> = {
      ...{ up: -1, k: -1, down: 1, j: 1, pageup: -this.height, pagedown: this.height, space: this.height },
      ...{ home: -far, g: -far, end: far, G: far },
    };
    const step = steps[key];
    if (step !== undefined) this.move(step);
    else if (["return", "enter", "right"].includes(key)) this.open();
    else if (["escape", "left", "backspace"].includes(key)) this.back();
  }

  frame({ columns, rows }: Size): string[] {
    const { page, place } = this;
    const [title = "", ...rest] = page.head.map((line) => cutToWidth(line, columns));
    const head = [bold(title), ...rest].slice(0, Math.max(1, rows - 5)).concat("");
    this.height = Math.max(1, rows - head.length - 1);
    const chosen = this.chosenIndex();
    const lines =
      "links" in page
        ? page.links.map(({ label }, index) =>
            index === chosen ? inverse(cutToWidth(`> ${label}`, columns)) : cutToWidth(`  ${label}`, columns),
          )
        : this.linesOf(page.text, columns);
    if ("links" in page) place.top = within(place.top, chosen - this.height + 1, chosen);
    place.top = within(place.top, 0, lines.length - this.height);
    const body = Array.from({ length: this.height }, (_, row) => lines[place.top + row] ?? "");
    const keys = [
      "links" in page ? "j/k move  Enter open" : "j/k scroll",
      this.history.length > 0 && "Esc back",
      "q quit",
    ];
    const position =
      lines.length > this.height && `${place.top + 1}-${place.top + this.height} of ${lines.length}`;
    return [
      ...head,
      ...body,
      bold(cutToWidth([...keys, position].filter(Boolean).join("  "), columns)),
    ].slice(0, rows);
  }

  /** Wrapping a long trace for every key would make scrolling lag. */
  private linesOf(text: string, columns: number): string[] {
    if (text !== this.wrapped.text || columns !== this.wrapped.columns) {
      this.wrapped = { text, columns, lines: wrap(text, columns) };
    }
    return this.wrapped.lines;
  }

  private chosenIndex(): number {
    const links = "links" in this.page ? this.page.links : [];
    return Math.max(
      0,
      links.findIndex(({ to }) => same(this.place.chosen, to)),
    );
  }

  private move(step: number): void {
    if (!("links" in this.page)) this.place.top = Math.max(0, this.place.top + step);
    else
      this.place.chosen =
        this.page.links[within(this.chosenIndex() + step, 0, this.page.links.length - 1)]?.to ?? null;
  }

  private open(): void {
    const link = "links" in this.page ? this.page.links[this.chosenIndex()] : undefined;
    if (!link) return;
    this.history.push({ ...this.place, chosen: link.to });
    this.place = { address: link.to, top: 0, chosen: null };
    this.reload();
  }

  private back(): void {
    this.place = this.history.pop() ?? this.place;
    this.reload();
  }
}
