import { count } from "../../../support/text.js";
import { sentence } from "../words/phrase.js";
import type { Section } from "./section.js";

export const weaknesses: Section = {
  id: "weaknesses",
  title: "Recurring weaknesses",
  entries: (night) =>
    night.weaknesses.map(({ example: { text, roundId, attemptId }, tasks, attempts }) => ({
      words: [{ strong: `${count(tasks, "task")}, ${count(attempts, "attempt")}:` }, ` ${sentence(text)}`],
      link: { label: `See attempt ${attemptId}`, href: `#round-${roundId}/attempt-${attemptId}` },
    })),
};
