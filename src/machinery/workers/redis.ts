import { isIP } from "node:net";
import { Redis, type RedisOptions } from "ioredis";
import { within } from "../../support/deferred.js";
import { CannotWorkError, messageOf, UsageError } from "../../support/errors.js";
import { oneLine } from "../../support/text.js";

export const PREFIX = "nightschool";
const CONNECT_MS = 20_000;
const RECONNECT_MS = 500;

export interface Server {
  /** The URL without its user and password. */
  readonly address: string;
  readonly options: RedisOptions;
  /** This process's environment and the password: what a redactor must know. */
  readonly secrets: NodeJS.ProcessEnv;
}

/** Also takes a password off this process's command line, where agents could read it. */
export function readServer(text: string): Server {
  try {
    const url = new URL(text);
    const db = /^\/?(\d*)$/.exec(url.pathname)?.[1];
    if (!/^rediss?:$/.test(url.protocol) || !url.hostname || db === undefined || url.search || url.hash)
      throw new Error("Not a Redis URL");
    if (url.password) process.title = "nightschool";
    const host = url.hostname.replace(/^\[|\]$/g, "");
    const password = decodeURIComponent(url.password) || process.env.NIGHTSCHOOL_REDIS_PASSWORD;
    return {
      address: `${url.protocol}//${url.host}${url.pathname}`,
      secrets: { ...process.env, REDIS_PASSWORD_IN_USE: password },
      options: {
        host,
        port: Number(url.port || 6379),
        db: Number(db),
        username: decodeURIComponent(url.username) || undefined,
        password,
        tls: url.protocol === "rediss:" ? { servername: isIP(host) ? undefined : host } : undefined,
      },
    };
  } catch {
    // The text is not quoted, since a password may be anywhere in a broken URL.
    throw new UsageError(
      "--redis: must be like redis://:PASSWORD@HOST:6379/0, or rediss:// for TLS. Percent-encode signs such as / # ? % in the password.",
    );
  }
}

/** Fails if the first try does. After that it reconnects for ever, and commands wait meanwhile. */
export async function connect(server: Server): Promise<Redis> {
  let hasWorked = false;
  let firstError: unknown;
  const redis = new Redis({
    ...server.options,
    lazyConnect: true,
    keepAlive: 10_000,
    maxRetriesPerRequest: null,
    retryStrategy: () => (hasWorked ? RECONNECT_MS : null),
  });
  const note = (error: unknown): void => {
    firstError ??= error;
  };
  redis.on("error", note);
  const answer = redis.connect().then(() => redis.ping());
  hasWorked = (await within(CONNECT_MS, answer.catch(note))) !== undefined && firstError === undefined;
  if (hasWorked) return redis;
  redis.disconnect();
  throw explain(server, firstError === undefined ? "it did not answer" : messageOf(firstError));
}

function explain({ address, options }: Server, cause: string): Error {
  if (/NOAUTH|WRONGPASS|invalid password/i.test(cause)) {
    return new UsageError(
      `Redis at ${address} ${options.password ? "refused the password" : "needs a password"}. Give the right one in the URL or in NIGHTSCHOOL_REDIS_PASSWORD.`,
    );
  }
  const fix = /certificate/i.test(cause)
    ? "The certificate must name that host, and NODE_EXTRA_CA_CERTS must name your own authority's file."
    : "Check that it runs there, and that the URL starts with rediss:// if and only if it uses TLS.";
  const shown = options.password ? cause.replaceAll(options.password, "[redacted]") : cause;
  return new CannotWorkError(`Cannot use Redis at ${address}: ${oneLine(shown).replace(/\.$/, "")}. ${fix}`);
}
