import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { createAdaptorServer } from "@hono/node-server";
import { Hono } from "hono";
import { secureHeaders } from "hono/secure-headers";
import type { Home } from "../../../store/home.js";
import { peekStore, type Store } from "../../../store/store.js";
import { codeOf, messageOf, UsageError } from "../../../support/errors.js";
import { fingerprint } from "../../../support/hash.js";
import { editView } from "../html/edit-view.js";
import { type Html, html } from "../html/markup.js";
import { overview } from "../html/overview.js";
import { PAGE_END, pageStart } from "../html/page.js";
import { roundView } from "../html/round-view.js";
import { readNight } from "../read/night.js";
import { latestRun } from "../read/runs.js";
import { title } from "../words/opening.js";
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
    [run?.id, run?.status, run?.headline, snapshot?.attempts, snapshot?.edits, snapshot?.costUsd],
    store.events.latest()?.id,
    [...store.takenEdits()],
  ]);
  const lines = snapshot?.run.status === "running" && [
    ...progressLines(snapshot),
    ...activityLines(snapshot, MOST_SLOTS),
  ];
  const panel = html`<p data-stamp="${stamp}"><strong>${run ? runLine(run) : "Waiting for a run"}</strong></p>${lines && html`<pre>${lines.join("\n")}</pre>`}`;
  return { stamp, panel };
}

function report(store: Store): { title: string; overview: Html } {
  const night = readNight(store);
  if (night) return { title: title(night), overview: overview(night) };
  const waiting = html`<h1>No night yet</h1><p>This page fills in once <code>nightschool run</code> starts.</p>`;
  return { title: "nightschool", overview: waiting };
}

function view(store: Store, kind: string | undefined, id: number): Html | undefined {
  const edit = kind === "edit" ? store.edits.find(id) : undefined;
  const round = kind === "round" ? store.rounds.find(id) : undefined;
  return edit ? editView(store, edit) : round && roundView(store, round, "served");
}

function createApp(home: Home): Hono {
  // Opened for each request, since the store may be made or replaced while this serves.
  const reading = <T>(read: (store: Store) => T): T => {
    const store = peekStore(home);
    try {
      store.refuseWrites();
      return read(store);
    } finally {
      store.close();
    }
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
      reading((store) => {
        const { panel } = news(store);
        const page = report(store);
        return context.html(pageStart(page.title, page.overview, panel) + PAGE_END);
      }),
    )
    .get("/news", (context) =>
      reading((store) => {
        const latest = news(store);
        return context.json({ ...latest, ...(latest.stamp !== context.req.query("seen") && report(store)) });
      }),
    )
    .get("/view/:name{(?:edit|round)-[0-9]+}", (context) => {
      const [kind, id] = context.req.param("name").split("-");
      const found = reading((store) => view(store, kind, Number(id)));
      return found ? context.text(String(found)) : context.notFound();
    })
    .onError((error, context) => context.text(messageOf(error), 500));
}

/** Serves the live report on loopback, until `close` or the end of the process. */
export async function serveReport(home: Home, port: number): Promise<{ url: string; close(): void }> {
  const server = createAdaptorServer({
    fetch: createApp(home).fetch,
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
