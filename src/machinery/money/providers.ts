import type { AgentEnding, Failure } from "../../agents/agent.js";
import { isOutOfCredit } from "../../agents/http-failure.js";
import { parseSpec, providerOf } from "../../agents/spec.js";
import type { NightEvent } from "../../model/events.js";
import { oneLine } from "../../support/text.js";
import type { Stop } from "../pace/stop.js";
import type { CallKind } from "./cost-book.js";

const PASSING_TRIES = 3;
const FAILURES_TO_CUT_OFF = 6;
const REFUSALS_TO_STOP = 3;
/** A login that has worked is tried again this often: another process may have been renewing it. */
const LOGIN_RETRIES = 2;
/** As a step of the back-off, so 8 to 16 seconds by default. */
const FIRST_LOGIN_PAUSE = 4;
const HOUR_MS = 3_600_000;
/** A limit that lifts later than this ends the night. */
const LONGEST_WAIT_MS = 12 * HOUR_MS;
/** In retry delays, so a quarter of an hour by default. */
const LONGEST_PAUSE = 900;
/** A plain command that crashes is more likely broken than waiting for a provider. */
const LONGEST_COMMAND_CUT_OFF = 8;

interface Health {
  readonly name: string;
  readonly longestCutOff: number;
  /** A program renews its login. A key stays as it is. */
  readonly renewsLogin: boolean;
  hasAnswered: boolean;
  hasWorked: boolean;
  loginRetries: number;
  failuresInARow: number;
  pausesInARow: number;
  troubleSince: number | null;
  pausedUntil: number;
}

/** The policy for each class of failure, kept per provider so that the others go on. */
export class Providers {
  private readonly health = new Map<string, Health>();

  constructor(
    private readonly retryDelayMs: number,
    private readonly stop: Stop,
    private readonly emit: (event: NightEvent) => void,
  ) {}

  /**
   * Repeats `call` until it ends in anything but a fault that may pass. Null when the run stopped first.
   * With `hasStandIn`, whatever would mean a long wait or the end of the run is returned as a failure.
   */
  async persist<T extends { readonly ending: AgentEnding }>(
    kind: CallKind,
    call: () => Promise<T | null>,
    hasStandIn = false,
  ): Promise<T | null> {
    const health = this.healthOf(kind);
    for (let passingFailures = 0; ; ) {
      while (Date.now() < health.pausedUntil)
        if (!(await this.stop.sleepUntil(health.pausedUntil))) return null;
      const result = await call();
      if (result === null || result.ending.kind === "aborted") return null;
      if (result.ending.kind !== "failed") {
        Object.assign(health, {
          hasAnswered: true,
          loginRetries: 0,
          failuresInARow: 0,
          pausesInARow: 0,
          troubleSince: null,
        });
        health.hasWorked ||= kind.role !== "probe";
        return result;
      }
      const { failure } = result.ending;
      if (failure.class === "context") return result;
      const hopeless = this.noteFailure(health, failure);
      if (hopeless && hasStandIn) health.pausedUntil = Math.max(health.pausedUntil, Date.now() + HOUR_MS);
      else if (hopeless)
        this.stop.soon({ status: "failed", reason: `${health.name} cannot work: ${hopeless}` });
      if (hopeless || (hasStandIn && this.isPaused(kind))) return result;
      if (failure.class === "rate-limit" || failure.class === "login") continue;
      if (failure.class === "fatal") return result;
      if (++passingFailures === PASSING_TRIES) return result;
      if (!(await this.stop.sleepUntil(Date.now() + this.backOff(passingFailures - 1)))) return null;
    }
  }

  isPaused(kind: CallKind): boolean {
    return Date.now() < this.healthOf(kind).pausedUntil;
  }

  /** Pauses the provider where that may help. Returns the reason when nothing will. */
  private noteFailure(health: Health, failure: Failure): string | null {
    health.troubleSince ??= Date.now();
    if (failure.class === "login") return this.noteLoginFailure(health, failure);
    if (isOutOfCredit(failure)) return failure.detail;
    if (failure.class === "fatal") {
      // A provider that has worked may be refusing just this input.
      return health.hasWorked && ++health.failuresInARow < REFUSALS_TO_STOP ? null : failure.detail;
    }
    if (failure.class === "transient") {
      if (++health.failuresInARow >= FAILURES_TO_CUT_OFF && health.hasWorked) {
        const wait = this.backOff(health.pausesInARow + 1, health.longestCutOff);
        this.pause(health, Date.now() + wait, `it keeps failing: ${failure.detail}`);
      }
      return null;
    }
    const stated = failure.resetAt !== undefined && failure.resetAt > Date.now() ? failure.resetAt : null;
    // The jitter keeps every slot from knocking at the same instant.
    const until = stated ? stated + this.backOff(0) : Date.now() + this.backOff(health.pausesInARow + 1);
    if (until - health.troubleSince > LONGEST_WAIT_MS) {
      return `${failure.detail} Run the same command again after ${new Date(until).toString().slice(0, 21)}.`;
    }
    this.pause(health, until, `it is at a rate or usage limit: ${failure.detail}`, stated !== null);
    return null;
  }

  private noteLoginFailure(health: Health, { detail }: Failure): string | null {
    if (!health.renewsLogin || !health.hasAnswered) return detail;
    if (Date.now() < health.pausedUntil) return null;
    if (health.loginRetries === LOGIN_RETRIES) return detail;
    const wait = this.backOff(FIRST_LOGIN_PAUSE + health.loginRetries++);
    this.pause(health, Date.now() + wait, `its login may be in the middle of a renewal: ${detail}`);
    return null;
  }

  private pause(health: Health, until: number, reason: string, isStated = false): void {
    // Calls that were in flight when the pause began bring no news, unless they name a time.
    const isPaused = Date.now() < health.pausedUntil;
    if (isPaused && !(isStated && until > health.pausedUntil + this.retryDelayMs)) return;
    health.pausedUntil = until;
    health.pausesInARow++;
    this.emit({ type: "paused", what: health.name, until, reason: oneLine(reason, 300) });
  }

  private backOff(step: number, longest = LONGEST_PAUSE): number {
    return this.retryDelayMs * Math.min(2 ** step, longest) * (0.5 + Math.random() / 2);
  }

  private healthOf({ role, agent }: CallKind): Health {
    const spec = parseSpec(agent);
    const provider = providerOf(spec);
    const name = provider ?? `"${agent}" (${role})`;
    const health = this.health.get(name) ?? {
      name,
      longestCutOff: provider === null ? LONGEST_COMMAND_CUT_OFF : LONGEST_PAUSE,
      renewsLogin: spec.kind !== "api",
      hasAnswered: false,
      hasWorked: false,
      loginRetries: 0,
      failuresInARow: 0,
      pausesInARow: 0,
      troubleSince: null,
      pausedUntil: 0,
    };
    this.health.set(name, health);
    return health;
  }
}
