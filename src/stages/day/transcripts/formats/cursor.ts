// From public descriptions, untried with the real program. It saves no tool results, so no test run is seen to end.
import { z } from "zod";
import { INTERRUPTED, inside, parts, replied, type Step, said } from "./step.js";

export const cursorMessage = z
  .object({ role: z.enum(["user", "assistant"]), message: z.object({ content: parts }) })
  .transform(({ role, message }) =>
    message.content.flatMap(({ type, text, input }): Step[] => {
      if (type === "tool_use") return [{ kind: "called", id: "", input }];
      return role === "user" ? said(inside("user_query", text) ?? text) : replied(text);
    }),
  );

export const cursorTurnEnd = z
  .object({ status: z.string().catch(""), error: z.string().catch("") })
  .transform(({ status, error }) => (/abort|cancel/i.test(`${status} ${error}`) ? INTERRUPTED : []));
