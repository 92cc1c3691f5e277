export type Role =
  "probe" | "task" | "agent" | "review" | "write" | "carve" | "survey" | "checklist" | "corrections";

export type TraceStep =
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "tool"; readonly name: string; readonly input: string; readonly output: string };
