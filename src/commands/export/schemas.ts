import { z } from "zod";
import { lessonsReplySchema, surveyReplySchema } from "../../model/lesson.js";
import { reviewSchema } from "../../model/review.js";
import { fileSchema } from "../../settings/schema.js";
import { checklistReplySchema } from "../../stages/checklist/reply.js";
import { correctionsReplySchema } from "../../stages/day/reader.js";
import { criteriaSchema } from "../../stages/reviews/criteria.js";
import { taskReplySchema } from "../../stages/tasks/history/task-prompt.js";
import { kebabCase } from "../../support/text.js";

export type JsonSchema = Record<string, unknown>;

/** What the schema accepts: text before any transform, and objects that stay open to added fields. */
export function jsonSchemaOf(schema: z.ZodType): JsonSchema {
  return z.toJSONSchema(schema, { io: "input" });
}

/** Keys are spelled as `init` and the docs spell them. */
function settingsSchema(): JsonSchema {
  return z.toJSONSchema(fileSchema, {
    io: "input",
    override({ jsonSchema }) {
      if (!jsonSchema.properties) return;
      const entries = Object.entries(jsonSchema.properties);
      jsonSchema.properties = Object.fromEntries(entries.map(([key, value]) => [kebabCase(key), value]));
      jsonSchema.required &&= jsonSchema.required.map(kebabCase);
    },
  });
}

/** The files that users write, and the replies that agents give. */
export function inputSchemas(): {
  settings: JsonSchema;
  criteria: JsonSchema;
  replies: Record<string, JsonSchema>;
} {
  return {
    settings: settingsSchema(),
    criteria: jsonSchemaOf(criteriaSchema),
    replies: {
      probe: jsonSchemaOf(z.string().describe("Any text")),
      task: jsonSchemaOf(taskReplySchema.describe('Either "prompt" or "skip"')),
      agent: jsonSchemaOf(z.string().describe("Any text. What counts is the change in the workspace")),
      review: jsonSchemaOf(reviewSchema),
      write: jsonSchemaOf(lessonsReplySchema),
      survey: jsonSchemaOf(surveyReplySchema),
      checklist: jsonSchemaOf(checklistReplySchema),
      corrections: jsonSchemaOf(correctionsReplySchema),
    },
  };
}
