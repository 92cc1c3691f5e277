/** What a paid command other than `run` found, as plain text. Its report adds the cost, the ending and each attempt. */
export interface Summary {
  /** The answer first, and then what it rests on. A sentence or two each. */
  readonly findings: readonly string[];
  /** A header that ends in a colon is of a column of figures. */
  readonly tables?: readonly {
    readonly title: string;
    readonly headers: readonly string[];
    readonly rows: readonly (readonly string[])[];
  }[];
  /** What was compared, each with the ids of its attempts, also those that an earlier run bought. */
  readonly sides?: readonly { readonly name: string; readonly attempts: readonly number[] }[];
  /** Text to copy, such as lines for the settings file. */
  readonly snippet?: { readonly lead: string; readonly text: string };
}
