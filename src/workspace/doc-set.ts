export type DocFile =
  | {
      readonly kind: "file";
      readonly base64: string;
      readonly isExecutable?: boolean;
      /** The lines of edits on trial, which are not cut for telling of the task. */
      readonly lessonLines?: readonly string[];
    }
  | { readonly kind: "link"; readonly target: string }
  /** The path is an agent doc that must not exist, even if the checked-out commit has it. */
  | { readonly kind: "absent" };

/** Agent docs by path from the repository's root. Plain JSON, so that it can be stored and sent to workers. */
export type DocSet = Readonly<Record<string, DocFile>>;
