import type { Unscored } from "../../../store/findings.js";
import type { Store } from "../../../store/store.js";
import { oneLine } from "../../../support/text.js";

/** Work that gave no score, for one reason. */
export interface Gap {
  readonly kind: Unscored["kind"];
  /** The first one's reason. The others differ from it in numbers at most. */
  readonly reason: string;
  /** Tasks or attempts. */
  readonly items: { readonly id: number; readonly title: string; readonly sha: string | null }[];
}

/** Commonest first. */
export function readGaps(store: Store, runIds: readonly number[]): Gap[] {
  const gaps = new Map<string, Gap>();
  for (const { kind, reason: raw, ...item } of store.findings.unscored(runIds)) {
    const reason = oneLine(raw ?? "", 300);
    const key = `${kind} ${reason.replace(/\b[\da-f]{7,40}\b|\d[\d,.]*/g, "")}`;
    const gap = gaps.get(key) ?? { kind, reason, items: [] };
    gap.items.push(item);
    gaps.set(key, gap);
  }
  return [...gaps.values()].sort((a, b) => b.items.length - a.items.length);
}
