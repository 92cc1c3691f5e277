import type { z } from "zod";
import { type AgentResult, CAP_REACHED } from "../../agents/agent.js";
import { readReply } from "../../agents/reply.js";
import { parseSpec } from "../../agents/spec.js";
import type { Log } from "../../model/events.js";
import type { Store } from "../../store/store.js";
import { sha256 } from "../../support/hash.js";
import { renderPrompt } from "../../support/prompts.js";
import { clip, oneLine } from "../../support/text.js";
import type { Control, Job } from "../jobs/executor.js";
import type { Stop } from "../pace/stop.js";
import type { Budget, Hold } from "./budget.js";
import type { CallKind } from "./cost-book.js";
import type { Providers } from "./providers.js";

const SHORTEST_ROOM = 1 / 16;
const QUOTED_REPLY_CHARS = 6000;
const BLIND_BUDGET =
  "A command reports no cost, so --max-cost sees only an estimate from its prompt and reply. A real agent costs far more: set --max-attempts too, or have the command write NIGHTSCHOOL_USAGE_FILE.";

export interface Purpose {
  readonly taskId?: number;
  readonly attemptId?: number;
}

interface Needs {
  readonly store: Store;
  readonly log: Log;
  readonly stop: Stop;
  readonly budget: Budget;
  readonly providers: Providers;
  /** For a call that must give a JSON reply. */
  readonly replyTimeoutMs: number;
}

/** Every call to an agent goes through here, so that one place books money. */
export class Calls {
  constructor(private readonly needs: Needs) {}

  /**
   * Makes one call on `hold`'s money, and books it. Null when it was stopped, or cut short by the
   * budget's cap, since that says nothing about the agent.
   */
  async paid<T extends AgentResult>(
    hold: Hold,
    call: Purpose & { readonly prompt: string },
    send: (control: Control) => Promise<T>,
  ): Promise<T | null> {
    const { store, log, stop, budget } = this.needs;
    const { prompt, ...purpose } = call;
    // A review finishes work that is paid for, so only an abort holds it back.
    const barrier = hold.kind.role === "review" ? stop.aborting : stop.draining;
    let callId: number | undefined;
    let maxCostUsd = Number.POSITIVE_INFINITY;
    try {
      const result = await send({
        signal: stop.aborting,
        begin() {
          if (barrier.aborted) return null;
          const started = { runId: log.runId, promptHash: sha256(prompt), startedAt: Date.now() };
          callId = store.calls.insert({
            ...hold.kind,
            ...purpose,
            ...started,
            costUsd: 0,
            estimated: false,
          }).id;
          maxCostUsd = budget.capFor(hold);
          return { maxCostUsd };
        },
        end({ ending, usage }) {
          if (callId) store.calls.update(callId, { ...usage, ending: ending.kind, endedAt: Date.now() });
          callId = undefined;
          budget.spend(usage.costUsd, usage.inputTokens + usage.outputTokens);
          budget.release([hold]);
        },
      });
      if (hidesItsCost(hold.kind, result)) this.needs.log.warn(BLIND_BUDGET);
      if (result.ending.kind !== "timed-out" || result.usage.costUsd < CAP_REACHED * maxCostUsd)
        return result;
      budget.runOut();
      return null;
    } finally {
      budget.release([hold]);
      if (callId) store.calls.update(callId, { ending: "lost", endedAt: Date.now() });
    }
  }

  /** Sets money aside and makes the call, again while its faults may pass. Null when the run stopped first. */
  buy<T extends AgentResult>(
    kind: CallKind,
    prompt: string,
    send: (control: Control) => Promise<T>,
    mayStart: () => Promise<boolean> = async () => true,
  ): Promise<T | null> {
    return this.persist(kind, async () => {
      const [hold] = ((await mayStart()) && (await this.needs.budget.reserve([kind]))) || [];
      return hold ? this.paid(hold, { prompt }, send) : null;
    });
  }

  /** For a caller that sets the money aside itself. */
  persist<T extends AgentResult>(kind: CallKind, call: () => Promise<T | null>): Promise<T | null> {
    return this.needs.providers.persist(kind, call);
  }

  isPaused(kind: CallKind): boolean {
    return this.needs.providers.isPaused(kind);
  }

  /** Gets a JSON reply: shorter input when it does not fit, and one more try when the reply cannot be read. */
  async ask<T>(question: Question<T>): Promise<Answer<T>> {
    const { role, agent, taskId, attemptId } = question;
    const kind = { role, agent };
    const expectedKey = parseSpec(agent).kind === "command" ? question.expectedKey : undefined;
    const held = question.hold ? [question.hold] : [];
    const call = async (prompt: string): Promise<AgentResult | null> => {
      const hold =
        held.pop() ??
        (role === "review"
          ? this.needs.budget.reserveNow(kind)
          : (await this.needs.budget.reserve([kind]))?.[0]);
      if (!hold) return null;
      const job = { agent, prompt, timeoutMs: this.needs.replyTimeoutMs };
      const purpose = { prompt, taskId, attemptId };
      const result = await this.paid(hold, purpose, (control) => question.send(job, control));
      return result && expectedKey !== undefined ? failureAsSilence(result) : result;
    };

    let room = 1;
    let complaint: { reply: string; error: string } | null = null;
    for (;;) {
      const asked = await question.render(room);
      const prompt: string = complaint ? renderPrompt("ask-again", { prompt: asked, ...complaint }) : asked;
      const result = await this.needs.providers.persist(kind, () => call(prompt), question.hasStandIn);
      if (result === null || result.ending.kind === "aborted") return { kind: "stopped" };
      const { ending } = result;
      if (ending.kind === "timed-out")
        return { kind: "failed", detail: "it ran out of time (see --review-timeout)" };
      if (ending.kind === "failed") {
        if (ending.failure.class !== "context" || room <= SHORTEST_ROOM) {
          return { kind: "failed", detail: ending.failure.detail };
        }
        room /= 4;
        continue;
      }
      const read = readReply(ending.reply, question.schema);
      if (read.ok) return { kind: "answered", value: read.value };
      if (expectedKey !== undefined && !ending.reply.includes(expectedKey))
        return { kind: "failed", detail: "it gave no such reply", isUnknownRole: true };
      if (complaint)
        return { kind: "failed", detail: `its reply could not be read, twice: ${oneLine(read.error, 400)}` };
      complaint = {
        reply: this.needs.store.redact(clip(ending.reply, QUOTED_REPLY_CHARS * room)),
        error: read.error,
      };
    }
  }
}

/** A command may well answer a probe or a role that it does not know, or fail, without having spent anything to report. */
function hidesItsCost({ role, agent }: CallKind, { ending, usage }: AgentResult): boolean {
  const isRealWork = !["probe", "survey", "checklist", "corrections"].includes(role);
  return isRealWork && ending.kind === "replied" && usage.estimated && parseSpec(agent).kind === "command";
}

export interface Question<T> extends CallKind, Purpose {
  readonly schema: z.ZodType<T>;
  /** Money already set aside for the first call. */
  readonly hold?: Hold;
  readonly hasStandIn?: boolean;
  /** Set while a command may not know the role. A reply without this word is then taken to show that it does not. */
  readonly expectedKey?: string;
  /** `room` is the share of the usual length to fill. */
  render(room: number): string | Promise<string>;
  send(job: Job, control: Control): Promise<AgentResult>;
}

export type Answer<T> =
  | { readonly kind: "answered"; readonly value: T }
  | { readonly kind: "failed"; readonly detail: string; readonly isUnknownRole?: boolean }
  /** The run is stopping or out of money. A later run asks again. */
  | { readonly kind: "stopped" };

/** A crash on an unknown role is not worth a retry, and says nothing of the provider's health. */
function failureAsSilence(result: AgentResult): AgentResult {
  const { ending } = result;
  const isCrash = ending.kind === "failed" && !["rate-limit", "context"].includes(ending.failure.class);
  return isCrash || ending.kind === "timed-out"
    ? { ...result, ending: { kind: "replied", reply: "" } }
    : result;
}
