import { z } from "zod";
import type { WriterAgent } from "../../machinery/writer-agent/writer-agent.js";
import type { Item } from "../../model/checklist.js";
import type { Log } from "../../model/events.js";
import { reviewSchema } from "../../model/review.js";
import { describeItem } from "../../stages/reviews/prompt.js";
import type { OpenTask } from "../../stages/tasks/task.js";
import type { Store } from "../../store/store.js";
import { fitDiff } from "../../support/fit.js";
import { renderPrompt } from "../../support/prompts.js";
import { oneLine } from "../../support/text.js";
import type { Rule } from "./split.js";

const DIFF_CHARS = 40_000;
const RULE_CHARS = 950;

const replySchema = z.object({
  checklist: reviewSchema.shape.checklist.unwrap().unwrap(),
  safety: z.array(z.string()).nullish(),
});

/** What a reviewer made of the maintainers' own change. */
export interface Screening {
  /** By rule. One that does not apply is missing. */
  readonly followed: Readonly<Record<string, boolean>>;
  readonly safety: readonly string[];
}

/** A rule as a yes-or-no check. It has no weight, since these attempts' scores decide nothing. */
export function itemOf({ id, heading, text }: Rule): Item {
  const rule = oneLine(`${heading ? `(${heading}) ` : ""}${text}`, RULE_CHARS);
  return {
    id,
    text: `The change follows this rule: ${rule}`,
    asked: false,
    weight: 0,
    evidence: "",
    files: [],
  };
}

/** Finds which rules apply to a task, and whether the maintainers kept them. One call covers them all. */
export class Screen {
  constructor(
    private readonly store: Store,
    private readonly rules: readonly Rule[],
  ) {}

  stored(taskKey: string): Screening | undefined {
    return this.memoOf(taskKey).get();
  }

  /** Those of `rules` that apply to the task. Until it has been screened, any may. */
  applying(taskKey: string, rules: readonly Rule[] = this.rules): Rule[] {
    const screening = this.stored(taskKey);
    return rules.filter(({ id }) => !screening || id in screening.followed);
  }

  async buy(writerAgent: WriterAgent, log: Log, { id, key, sha, base, realDiff }: OpenTask): Promise<void> {
    if (this.stored(key) || sha === null) return;
    const answer = await writerAgent.inReadingCopy({ repo: base.repo, commit: sha }, {}, async (place) => {
      const reply = await writerAgent.ask({
        role: "review",
        place,
        taskId: id,
        schema: replySchema,
        render: (room) =>
          renderPrompt("rules", {
            realDiff: fitDiff(realDiff ?? "", DIFF_CHARS * room),
            checklist: this.rules.map(itemOf).map(describeItem).join("\n"),
          }),
      });
      if (reply.kind !== "answered") return reply;
      const answers = reply.value.checklist.flatMap((item) =>
        item.met === null ? [] : [[String(item.id).trim(), item.met]],
      );
      this.memoOf(key).set({
        followed: Object.fromEntries(answers),
        safety: reply.value.safety ?? [],
      });
      return reply;
    });
    if (answer.kind === "failed")
      log.warn(`Some commits could not be checked against the rules: ${answer.detail}`);
  }

  private memoOf(taskKey: string): ReturnType<Store["memos"]["ruleScreening"]> {
    return this.store.memos.ruleScreening(
      this.rules.map(({ id }) => id),
      taskKey,
    );
  }
}
