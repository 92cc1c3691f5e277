import type { EditRow } from "../../../model/rows.js";
import { effectsPlot } from "../html/plots.js";
import type { Night } from "../read/night.js";
import { evidenceOf, fallsOf, liftOf, nameOf, stateOf } from "../words/edits.js";
import { isTooEarly, range, signed } from "../words/figures.js";
import { type Block, type Section, titled } from "./section.js";

const MOST_PLOTTED = 20;

const METHODS: Readonly<Record<string, string>> = {
  fresh: "It is measured only on tasks that came after each edit was kept.",
  shrunk:
    "It is estimated from the trials that chose the edits, then shrunk, because winners look better than they are.",
};

export function gainOf(headline: Night["headline"]): Block | null {
  if (!headline) return null;
  const { gain, method } = headline;
  const figure = isTooEarly(gain)
    ? "too early to tell."
    : `${signed(gain.mean)} points out of 10 on an average task (95% interval ${range(gain)}). ${METHODS[method] ?? ""}`;
  return { text: [{ strong: "Gain of all kept edits together:" }, ` ${figure}`] };
}

export const statistics: Section = (night) => {
  const { kept, keptEarlier, open, out } = night.edits;
  const measured = [...kept, ...keptEarlier, ...open, ...out].filter(({ estimate }) => estimate);
  const page = night.pageOnFit?.page;
  const said = page?.state === "kept" ? [liftOf(page), fallsOf(page)] : [];
  const unsaid = (edit: EditRow): string[] =>
    evidenceOf(edit).filter((line) => edit !== page || !said.includes(line));
  return titled(
    "How sure this is",
    gainOf(night.headline),
    { list: measured.map((edit) => [nameOf(edit), ` (${stateOf(edit)}). ${unsaid(edit).join(" ")}`]) },
    measured.length > 0 && { figure: () => effectsPlot(measured.slice(0, MOST_PLOTTED)) },
  );
};
