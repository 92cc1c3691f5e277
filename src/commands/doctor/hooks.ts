import type { Project } from "../../settings/project.js";
import { HOOK_FILES } from "../../stages/day/hooks/agents.js";
import { hookFault } from "../../stages/day/hooks/install.js";
import { DayBook } from "../../store/day-book.js";
import { messageOf } from "../../support/errors.js";
import { type Finding, ok, warning } from "./finding.js";

/** Warnings only, since a night can do without the day. */
export function checkHooks({ repo, home }: Project): Finding[] {
  const book = new DayBook(home);
  const heard = new Set(book.conversations().map(({ agent }) => agent));
  return (book.install()?.agents ?? []).map((agent) => {
    const file = HOOK_FILES[agent];
    if (!file) return ok("hooks", `${agent}: its chat history is read at night`);
    try {
      const fault = hookFault(repo, book, agent);
      if (fault)
        return warning(
          "hooks",
          `The hooks of ${agent} will not run: ${fault}`,
          "Run 'nightschool day install' again.",
        );
    } catch (error) {
      return warning("hooks", messageOf(error), "Then run 'nightschool day install' again.");
    }
    const unheard = heard.has(agent) ? "" : `, and have not fired yet. ${file.step ?? ""}`;
    return ok("hooks", `The hooks of ${agent} are in ${file.path}${unheard}`.trim());
  });
}
