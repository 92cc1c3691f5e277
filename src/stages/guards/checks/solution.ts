import { searchCode } from "../../../agent-docs/text/search.js";
import type { SolutionLine } from "../../../agent-docs/text/solution.js";
import { readSolution, shapeOf } from "../../../agent-docs/text/solution.js";
import type { Guard } from "../guard.js";

/** Up to two lines are an idiom, unless they are all that the solution has. */
const IDIOM_LINES = 2;

export const copiesSolution: Guard = async ({ added }, { repo, tasks }) => {
  const page = shapeOf(added.replace(/^[ \t]*[+>]/gm, ""));
  const answers = tasks.flatMap(({ prompt, realDiff, solutions }) =>
    (realDiff === null ? solutions : [realDiff]).map((diff) => ({ diff, prompt: shapeOf(prompt) })),
  );
  for (const { diff, prompt } of answers) {
    const { lines, files } = readSolution(diff);
    const isCopy = (copied: readonly SolutionLine[]): boolean =>
      copied.length > IDIOM_LINES || (copied.length > 0 && copied.length === lines.length);
    const copied = lines.filter(({ shape }) => page.includes(shape) && !prompt.includes(shape));
    if (!isCopy(copied)) continue;

    // A line that other files have too is the repository's habit, and not this task's answer.
    const hits = await searchCode(
      repo,
      copied.map(({ text }) => text),
    );
    const habits = hits.filter(({ path }) => !files.has(path)).map(({ line }) => shapeOf(line));
    const own = copied.filter(({ shape }) => !habits.some((habit) => habit.includes(shape)));
    if (isCopy(own)) {
      return `The edit copies its task's solution (${own.length} of its ${lines.length} lines, such as: ${own[0]?.text.slice(0, 120)}). State the general rule, and point to code instead of quoting it.`;
    }
  }
  return null;
};
