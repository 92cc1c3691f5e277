import type { Log } from "../../model/events.js";
import type { RoundRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { fingerprint } from "../../support/hash.js";
import type { Criteria } from "./criteria.js";
import { type Criterion, criteriaAt, earnsPromotion } from "./criteria.js";

/** What reviewers judge by. Reviews are reused only under the same `key`. */
export interface Standard {
  readonly level: number;
  readonly criteria: readonly Criterion[];
  readonly key: string;
}

/** The ladder of criteria, and the rung that this repository has reached. */
export class Standards {
  constructor(
    private readonly store: Store,
    private readonly criteria: Criteria,
    private readonly policy: string,
    /** No part of the key, since code measures fit and no review has to be bought again. */
    readonly fitWeight: number,
  ) {}

  at(level: number): Standard {
    const criteria = criteriaAt(this.criteria, level);
    return { level, criteria, key: fingerprint([level, criteria, this.policy]) };
  }

  current(): Standard {
    return this.at(this.store.memos.level(this.criteria).get() ?? this.criteria.level);
  }

  promoteIfEarned(log: Log): void {
    const { level, key } = this.current();
    const rounds = this.store.rounds.latestScoredUnder(key, this.criteria.promotionWindow);
    const isAlike = ({ about, fitWeight }: RoundRow): boolean =>
      (about === null) === (rounds[0]?.about === null) && (fitWeight ?? 0) === this.fitWeight;
    const means = rounds.filter(isAlike).flatMap(({ meanScore }) => meanScore ?? []);
    if (!earnsPromotion(this.criteria, level, means)) return;
    this.store.memos.level(this.criteria).set(level + 1);
    log.emit({ type: "level-raised", level: level + 1 });
  }
}
