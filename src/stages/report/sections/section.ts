import type { Html } from "../html/markup.js";
import type { Night } from "../read/night.js";
import type { Phrase } from "../words/phrase.js";

/** What a report is made of. The Markdown and the HTML render the same blocks. */
export type Block =
  | { readonly heading: Phrase; readonly level: 1 | 2 | 3 }
  /** A heading within the report's first lines. */
  | { readonly label: string }
  | { readonly text: Phrase; readonly tone?: "bad" | "warning" | "plain" }
  | { readonly list: readonly Phrase[] }
  /** A header that ends in a colon is of a column of figures. */
  | {
      readonly table: string;
      readonly headers: readonly string[];
      readonly rows: readonly (readonly Phrase[])[];
    }
  | { readonly diff: string }
  | { readonly command: string }
  /** Only the HTML draws it, so the text must do without. */
  | { figure(): Html | null }
  /** `id` lets a live page know the card again. */
  | { readonly card: readonly Block[]; readonly id: string };

export type Section = (night: Night) => Block[];

type Maybe = Block | false | "" | null | undefined;

/** Leaves out what is absent or empty. */
export function blocks(...all: Maybe[]): Block[] {
  return all.flatMap((block) => (block && !("list" in block && block.list.length === 0) ? [block] : []));
}

/** A heading over its blocks, or nothing if there are none. */
export function titled(heading: string, ...body: Maybe[]): Block[] {
  const rest = blocks(...body);
  return rest.length > 0 ? [{ heading, level: 2 }, ...rest] : [];
}
