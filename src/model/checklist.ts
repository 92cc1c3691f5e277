/** One thing that the maintainers would look for before they merged a change. */
export interface Item {
  readonly id: string;
  readonly text: string;
  /** False for what goes without saying in this repository. */
  readonly asked: boolean;
  /** Points lost for missing it: 1 to 3. */
  readonly weight: number;
  readonly evidence: string;
  /** Globs. A change that touches none of them has missed the item, whatever a reviewer says. */
  readonly files: readonly string[];
}

/** What was made of an attempt's checklist. */
export interface Marks {
  /** By item: 1 if it was met, 0 if not, between where reviewers differ. An item that nobody answered is missing. */
  readonly met: Readonly<Record<string, number>>;
  readonly unneeded: readonly string[];
}

export const FULL_MARKS = 10;

/** An id is a model's word, and may be one such as "constructor". */
export function answerTo({ met }: Marks, id: string): number | undefined {
  return Object.hasOwn(met, id) ? met[id] : undefined;
}

export function isFaultless({ score }: { readonly score: number | null }): boolean {
  return score !== null && score > FULL_MARKS - 1e-6;
}
