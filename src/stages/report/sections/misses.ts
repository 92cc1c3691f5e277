import { count } from "../../../support/text.js";
import { sentence } from "../words/phrase.js";
import type { Section } from "./section.js";

export const misses: Section = {
  id: "misses",
  title: "What attempts missed",
  entries: (night) =>
    night.misses.map(({ text, asked, missed, of, tasks, roundId }) => ({
      words: [
        { strong: `${missed} of ${count(of, "attempt")}, on ${count(tasks, "task")}:` },
        ` ${tasks > 1 ? "For example: " : ""}${sentence(text)} ${asked ? "This was asked for." : "This goes without saying here."}`,
      ],
      link: { label: "See a task", href: `#round-${roundId}` },
    })),
};
