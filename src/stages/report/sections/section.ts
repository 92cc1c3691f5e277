import type { Night } from "../read/night.js";
import type { Phrase } from "../words/phrase.js";

/** A list that both reports show. One with no entry is left out. */
export interface Section {
  /** Its anchor in the HTML. */
  readonly id: string;
  readonly title: string;
  entries(night: Night): readonly Entry[];
}

export interface Entry {
  readonly words: Phrase;
  /** A view of the HTML report, such as `#round-3`. */
  readonly link?: { readonly label: string; readonly href: string };
}
