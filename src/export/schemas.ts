import { z } from "zod";
import { checklistReplySchema } from "../checklist/checklist.js";
import { lessonsReplySchema, surveyReplySchema } from "../edits/lessons.js";
import { criteriaSchema } from "../review/criteria.js";
import { reviewSchema } from "../review/review.js";
import { fileSchema } from "../settings/schema.js";
import { kebabCase } from "../support/text.js";
import { taskReplySchema } from "../tasks/task-prompt.js";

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
    },
  };
}
