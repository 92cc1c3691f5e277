import { type Criterion, criteriaAt, earnsPromotion } from "../review/criteria.js";
import type { RoundRow } from "../store/rows.js";
import { fingerprint } from "../support/hash.js";
import type { Night } from "./night.js";

/** What reviewers judge by. Reviews are reused only under the same `key`. */
export interface Standard {
  readonly level: number;
  readonly criteria: readonly Criterion[];
  readonly key: string;
}

// Each criteria file has its own ladder, so a new file starts at its own level.
const levelMemo = (night: Night): string => `level:${fingerprint(night.criteria)}`;

export function standardAt(night: Night, level: number): Standard {
  const criteria = criteriaAt(night.criteria, level);
  return { level, criteria, key: fingerprint([level, criteria, night.policy]) };
}

export function currentStandard(night: Night): Standard {
  return standardAt(night, night.store.recall<number>(levelMemo(night)) ?? night.criteria.level);
}

export function promoteIfEarned(night: Night): void {
  const { level, key } = currentStandard(night);
  const rounds = night.store.rounds.where(
    "criteria = ? AND purpose = 'learn' AND meanScore IS NOT NULL ORDER BY id DESC LIMIT ?",
    key,
    night.criteria.promotionWindow,
  );
  const isAlike = ({ about }: RoundRow): boolean => (about === null) === (rounds[0]?.about === null);
  const means = rounds.filter(isAlike).flatMap(({ meanScore }) => meanScore ?? []);
  if (!earnsPromotion(night.criteria, level, means)) return;
  night.store.remember(levelMemo(night), level + 1);
  night.emit({ type: "level-raised", level: level + 1 });
}
