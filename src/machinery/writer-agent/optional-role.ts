import type { Log } from "../../model/events.js";
import type { Memo } from "../../store/memos.js";
import type { Store } from "../../store/store.js";
import type { Answer } from "../money/calls.js";

const FAULTS_TO_GIVE_UP = 3;

/** A role that a night can do without, and that a command written for an earlier protocol does not know. */
export class OptionalRole {
  private isOff = false;
  private faultsInARow = 0;
  private firstCall: Promise<unknown> | undefined;
  private readonly knowsRole: Memo<true>;

  constructor(
    private readonly role: "survey" | "checklist" | "corrections",
    writer: string,
    store: Store,
    private readonly log: Log,
  ) {
    this.knowsRole = store.memos.writerKnowsRole(role, writer);
  }

  /** `call` is told whether the writer has yet to show that it knows the role. Null if the role is not played. */
  async ask<T>(call: (isUnproven: boolean) => Promise<Answer<T>>): Promise<Answer<T> | null> {
    if (this.firstCall) await this.firstCall;
    if (this.isOff) return null;
    const isUnproven = !this.knowsRole.get();
    const answer = call(isUnproven).then((given) => this.note(given));
    if (isUnproven) this.firstCall ??= answer.catch(() => {});
    return answer;
  }

  private note<T>(answer: Answer<T>): Answer<T> {
    if (answer.kind === "answered") {
      this.faultsInARow = 0;
      if (!this.knowsRole.get()) this.knowsRole.set(true);
    }
    if (answer.kind !== "failed" || this.isOff) return answer;
    this.isOff = answer.isUnknownRole || ++this.faultsInARow >= FAULTS_TO_GIVE_UP;
    if (answer.isUnknownRole) {
      const text = `The writer does not know the role "${this.role}", so this run goes on without it.`;
      this.log.emit({ type: "notice", text });
    } else
      this.log.warn(
        `${this.role === "corrections" ? "The" : "A"} ${this.role} could not be had: ${answer.detail}`,
      );
    return answer;
  }
}
