// What `check` found in the agent docs when the night began.

import { count, oneLine } from "../../../support/text.js";
import type { Night } from "../read/night.js";
import { commandFor } from "../words/outcome.js";
import { sentence } from "../words/phrase.js";
import { type Block, type Section, titled } from "./section.js";

const MOST_LISTED = 10;

export function checkInBrief({ docFindings }: Night): Block | false {
  const strong = `Your agent docs have ${count(docFindings.length, "problem")}`;
  return docFindings.length > 0 && { text: [{ strong }, ", listed below. A correction needs no trial."] };
}

export const check: Section = (night) => {
  const { docFindings: all } = night;
  const known = all.filter(({ suggestion }) => suggestion !== undefined).length;
  const hidden = all.length - MOST_LISTED;
  const command = (flags: string): { code: string } => ({ code: commandFor(night, flags) });
  return titled(
    "Problems in your agent docs",
    {
      list: all
        .slice(0, MOST_LISTED)
        .map(({ file, line, message }) => [{ code: `${oneLine(file)}:${line}` }, ` ${sentence(message)}`]),
    },
    hidden > 0 && { text: [command("check"), ` also lists the other ${hidden}.`] },
    known > 0 && {
      text: `This corrects ${known === all.length ? (known > 1 ? "them" : "it") : `${known} of them`}, for free:`,
    },
    known > 0 && { command: commandFor(night, "check --fix") },
    known < all.length && {
      text: [
        `Correct ${known > 0 ? "the rest" : "them"} yourself, or pay a model to try: `,
        command("check --deep --fix"),
      ],
    },
  );
};
