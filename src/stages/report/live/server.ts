import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { createAdaptorServer } from "@hono/node-server";
import { Hono } from "hono";
import { secureHeaders } from "hono/secure-headers";
import type { RunRow } from "../../../model/rows.js";
import type { Home } from "../../../store/home.js";
import { peekStore, type Store } from "../../../store/store.js";
import { codeOf, messageOf, UsageError } from "../../../support/errors.js";
import { fingerprint } from "../../../support/hash.js";
import { count } from "../../../support/text.js";
import { overview, render } from "../html/blocks.js";
import { type Html, html } from "../html/markup.js";
import { PAGE_END, pageStart } from "../html/page.js";
import { roundView } from "../html/round-view.js";
import { type Checkout, type Night, readNight, withCheckout } from "../read/night.js";
import { latestRun, runsOfReport } from "../read/runs.js";
import { editView } from "../sections/edit-view.js";
import { editsInFull } from "../sections/edits.js";
import { title } from "../sections/opening.js";
import { activityLines, progressLines, runLine } from "./panel.js";
import { takeSnapshot } from "./snapshot.js";

const LOOPBACK = "127.0.0.1";
/** A page elsewhere can point its own name at this machine, but cannot send one of these. Any port, for tunnels. */
const OWN_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i;
const MOST_SLOTS = 40;

/** The live panel, and a stamp that changes whenever the overview may have. */
function news(store: Store): { stamp: string; panel: Html } {
  const run = latestRun(store);
  const snapshot = run && takeSnapshot(store, run);
  const stamp = fingerprint([
    [
      run?.id,
      run?.status,
      run?.headline,
      run?.result,
      snapshot?.attempts,
      snapshot?.edits,
      snapshot?.costUsd,
    ],
    store.events.latest()?.id,
    [...store.takenEdits()],
  ]);
  // Its height stays the same while slots come and go, unless the reader opens the list.
  const activity =
    snapshot?.run.status === "running" &&
    html`<pre>${progressLines(snapshot, () => "").join("\n")}</pre><details id="slots"><summary>${count(snapshot.slots.length, "call")} at work${snapshot.pauses.length > 0 && ", paused"}</summary><pre>${activityLines(snapshot, MOST_SLOTS).join("\n")}</pre></details>`;
  const panel = html`<p data-stamp="${stamp}"><strong>${run ? runLine(run) : "Waiting for a run"}</strong></p>${activity}`;
  return { stamp, panel };
}

interface Options {
  /** Show the latest run of this command, and not the latest of any. */
  readonly of?: RunRow["command"];
  inspect?(store: Store, night: Night): Promise<Checkout>;
}

const WAITING = {
  title: "nightschool",
  overview: html`<h1>No night yet</h1><p>This page fills in once a run starts.</p>`,
};

function createApp(home: Home, { of, inspect }: Options): Hono {
  // Opened for each request, since the store may be made or replaced while this serves.
  const reading = async <T>(read: (store: Store) => T | Promise<T>): Promise<T> => {
    const store = peekStore(home);
    try {
      store.refuseWrites();
      return await read(store);
    } finally {
      store.close();
    }
  };
  // Looking at the checkout starts git, so it waits for a change among the edits, or for the reader to reload.
  let seen: (Checkout & { readonly key: string }) | undefined;
  const report = async (store: Store): Promise<typeof WAITING> => {
    const stored = readNight(store, runsOfReport(store, of));
    if (!stored) return WAITING;
    const key = fingerprint([editsInFull(stored).map(({ id }) => id), [...store.takenEdits()]]);
    if (inspect && seen?.key !== key) seen = { ...(await inspect(store, stored)), key };
    const night = seen ? withCheckout(stored, seen) : stored;
    return { title: title(night), overview: overview(night) };
  };
  const view = (store: Store, kind: string | undefined, id: number): Html | undefined => {
    const edit = kind === "edit" ? store.edits.find(id) : undefined;
    if (edit) return render(editView(store, edit, seen?.previews));
    const round = kind === "round" ? store.rounds.find(id) : undefined;
    const locationFlags = home.locationFlags ?? store.runs.latest()?.setup.locationFlags ?? "";
    return round && roundView(store, round, "served", { locationFlags });
  };
  return new Hono()
    .use(secureHeaders({ xFrameOptions: "DENY", strictTransportSecurity: false }), async (context, next) => {
      context.header("Cache-Control", "no-store");
      if (!OWN_HOST.test(context.req.header("host") ?? ""))
        return context.text(`Open this page at ${LOOPBACK} or localhost.`, 403);
      if (!["GET", "HEAD"].includes(context.req.method))
        return context.text("This page is read-only.", 405, { Allow: "GET, HEAD" });
      return next();
    })
    .get("/", (context) =>
      reading(async (store) => {
        seen = undefined;
        const { panel } = news(store);
        const page = await report(store);
        return context.html(pageStart(page.title, page.overview, panel) + PAGE_END);
      }),
    )
    .get("/news", (context) =>
      reading(async (store) => {
        const latest = news(store);
        return context.json({
          ...latest,
          ...(latest.stamp !== context.req.query("seen") && (await report(store))),
        });
      }),
    )
    .get("/view/:name{(?:edit|round)-[0-9]+}", async (context) => {
      const [kind, id] = context.req.param("name").split("-");
      const found = await reading((store) => view(store, kind, Number(id)));
      return found ? context.text(String(found)) : context.notFound();
    })
    .onError((error, context) => context.text(messageOf(error), 500));
}

/** Serves the live report on loopback, until `close` or the end of the process. */
export async function serveReport(
  home: Home,
  port: number,
  options: Options = {},
): Promise<{ url: string; close(): void }> {
  const server = createAdaptorServer({
    fetch: createApp(home, options).fetch,
    overrideGlobalObjects: false,
  }) as Server;
  try {
    await new Promise<void>((resolve, reject) =>
      server.once("error", reject).listen(port, LOOPBACK, resolve),
    );
  } catch (error) {
    const why = codeOf(error) === "EADDRINUSE" ? "it is in use" : messageOf(error);
    throw new UsageError(
      `Cannot serve on port ${port}: ${why}. Choose another with --port, or --port 0 for any.`,
    );
  }
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`,
    close: () => server.close().closeAllConnections(),
  };
}
