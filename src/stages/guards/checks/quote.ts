import { quotes } from "../../../agent-docs/text/quotes.js";
import type { Guard } from "../guard.js";

/** The reasoning counts too: it goes into the commit message. */
export const quotesPerson: Guard = ({ added, reasoning }, { tasks }) =>
  tasks.some(({ isPrivate, prompt }) => isPrivate && quotes(`${added}\n${reasoning}`, prompt))
    ? "The edit quotes the request, which a person typed in private. Say it in your own words."
    : null;
