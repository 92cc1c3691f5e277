import { z } from "zod";

/** Something in the agent docs that is false, or that no agent gets to read. */
export const docFindingSchema = z.object({
  file: z.string(),
  line: z.int().describe("From 1"),
  kind: z.enum([
    "path",
    "link",
    "import",
    "symbol",
    "script",
    "target",
    "glob",
    "front-matter",
    "not-loaded",
    "cut-short",
    "claim",
  ]),
  name: z.string().describe("What the finding is about, as the doc writes it"),
  message: z.string(),
  suggestion: z.string().optional().describe("What --fix writes in place of the name"),
  commit: z.string().optional().describe("The commit that removed or renamed it"),
  evidence: z.string().optional().describe("With --deep: a command and its output, or lines of the code"),
});

export type Finding = z.infer<typeof docFindingSchema>;
