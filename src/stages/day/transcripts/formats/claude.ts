import { z } from "zod";
import { INTERRUPTED, inside, type Part, parts, replied, type Step, said, textOf } from "./step.js";

const REFUSED = /^The user doesn't want to (proceed with this tool use|take this action)/;
const REASON = /(?:the user said|reason for the rejection):\s(.*)/s;
/** Their arguments set the program up, and ask for nothing. Newer versions mark them as `local`. */
const OWN_COMMAND =
  /^\/(add-dir|compact|config|effort|export|fast|mcp|model|permissions|plugin|rename|resume|theme)$/;

/** Other agents and finished tasks also send messages. */
const origin = z.object({ kind: z.string() }).catch({ kind: "human" });
const marks = {
  uuid: z.string().optional(),
  timestamp: z.string().optional(),
  isMeta: z.boolean().nullish(),
  isSidechain: z.boolean().nullish(),
};

const toolResult = z
  .object({
    backgroundTaskId: z.string(),
    questions: z.array(z.object({ options: z.array(z.object({ label: z.string() })) })),
    answers: z.record(z.string(), z.string()),
  })
  .partial();

const message = z.object({
  ...marks,
  type: z.enum(["user", "assistant"]),
  message: z.object({ content: parts }),
  origin,
  isCompactSummary: z.boolean().nullish(),
  rowSource: z.string().optional(),
  userFeedback: z.string().catch(""),
  toolUseResult: toolResult.catch({}),
});
type Message = z.infer<typeof message>;

export const claudeMessage = message.transform((line): Step[] => {
  if (line.isMeta || line.isSidechain || line.isCompactSummary || line.origin.kind !== "human") return [];
  const id = line.uuid ?? line.timestamp;
  return line.message.content.flatMap((part): readonly Step[] => {
    if (part.type === "tool_use") return [{ kind: "called", id: String(part.id), input: part.input }];
    if (part.type === "tool_result") return resultOf(part, line, id);
    if (line.type === "assistant") return replied(part.text);
    if (part.text.startsWith("[Request interrupted by user")) return INTERRUPTED;
    return said(part.text.startsWith("<command-") ? commandIn(part.text, line) : part.text, id);
  });
});

function commandIn(text: string, { rowSource }: Message): string {
  const [name = "", words = ""] = [inside("command-name", text), inside("command-args", text)];
  return words.trim() === "" || rowSource === "local" || OWN_COMMAND.test(name) ? "" : `${name} ${words}`;
}

/** A tool's result holds the person's words if they refused the call, or typed an answer to its question. */
function resultOf(part: Part, { userFeedback, toolUseResult }: Message, id?: string): Step[] {
  const failed = part.is_error === true;
  const text = failed ? textOf(parts.safeParse(part.content).data ?? []) : "";
  if (failed && (userFeedback || REFUSED.test(text)))
    return [...INTERRUPTED, ...said(userFeedback || (REASON.exec(text)?.[1] ?? ""), id)];
  const { backgroundTaskId, questions, answers } = toolUseResult;
  if (questions && answers) {
    const offered = new Set(questions.flatMap(({ options }) => options.map(({ label }) => label)));
    const isChosen = (answer: string): boolean =>
      offered.has(answer) || answer.split(", ").every((one) => offered.has(one));
    return Object.values(answers).flatMap((answer) => (isChosen(answer) ? [] : said(answer, id)));
  }
  return backgroundTaskId ? [] : [{ kind: "returned", id: String(part.tool_use_id), failed }];
}

/** What was typed while the agent worked. */
export const claudeQueued = z
  .object({
    ...marks,
    attachment: z.object({
      prompt: parts,
      commandMode: z.string().default("prompt"),
      origin,
      isMeta: marks.isMeta,
    }),
  })
  .transform(({ attachment, isSidechain, uuid, timestamp }): Step[] => {
    const { prompt, commandMode, origin, isMeta } = attachment;
    const isTyped = commandMode === "prompt" && origin.kind === "human" && !isMeta && !isSidechain;
    return isTyped ? said(textOf(prompt), uuid ?? timestamp) : [];
  });
