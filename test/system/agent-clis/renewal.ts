import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, type RequestListener } from "node:http";
import { createServer as createTlsServer } from "node:https";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { text as readText } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { execa } from "execa";
import { Database } from "../../../src/store/database.js";
import { writeFiles } from "../../helpers/repo.js";
import { callOnce } from "./one-call.js";
import { onStage, PROGRAMS, type TaskEnvironment } from "./programs.js";

const jwt = (exp: number, mark: string) => {
  const claims = { exp, "https://api.openai.com/auth": { chatgpt_plan_type: "plus" } };
  return `e30.${Buffer.from(JSON.stringify(claims)).toString("base64url")}.${mark}`;
};
const [EXPIRED, RENEWED] = [jwt(1e9, "expired"), jwt(4102444800, "renewed")];

const LOGINS = {
  claude: {
    file: ".claude/.credentials.json",
    login: {
      claudeAiOauth: {
        accessToken: EXPIRED,
        refreshToken: "first",
        expiresAt: 1e12,
        scopes: ["user:inference"],
      },
    },
  },
  codex: {
    file: ".codex/auth.json",
    login: {
      tokens: { id_token: EXPIRED, access_token: EXPIRED, refresh_token: "first", account_id: "none" },
      last_refresh: "2001-01-01T00:00:00Z",
    },
  },
};

/** Renews logins on loopback, slowly, and as the providers do only once for each token. */
async function startIssuer(root: string) {
  const asked: string[] = [];
  const issue: RequestListener = async (request, response) => {
    const body = await readText(request).catch(() => "");
    if (!request.url?.endsWith("/oauth/token")) return void response.writeHead(404).end("{}");
    const isFirst = asked.push(body) === 1;
    await sleep(1500);
    const tokens = {
      id_token: RENEWED,
      access_token: RENEWED,
      refresh_token: "second",
      expires_in: 28_800,
      scope: "user:inference",
    };
    response.writeHead(isFirst ? 200 : 401, { "content-type": "application/json" });
    response.end(JSON.stringify(isFirst ? tokens : { error: { code: "refresh_token_reused" } }));
  };
  // Claude Code's address for this cannot be set, so the server is also a proxy that answers for it.
  const [key, cert] = [join(root, "key.pem"), join(root, "cert.pem")];
  await execa("openssl", [
    ...["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "1", "-keyout", key, "-out", cert],
    ...["-subj", "/CN=mock", "-addext", "subjectAltName=DNS:platform.claude.com"],
  ]);
  const tls = createTlsServer({ key: readFileSync(key), cert: readFileSync(cert) }, issue);
  const server = createServer(issue).on("connect", (_request, socket) => {
    socket.on("error", () => {}).write("HTTP/1.1 200 OK\r\n\r\n");
    tls.emit("connection", socket);
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const env = {
    claude: { HTTPS_PROXY: url, NO_PROXY: "127.0.0.1", NODE_EXTRA_CA_CERTS: cert },
    codex: { CODEX_REFRESH_TOKEN_URL_OVERRIDE: `${url}/oauth/token` },
  };
  return { asked, env };
}

const sentBy = (stage: TaskEnvironment) =>
  stage.turns.map(({ headers }) => headers.authorization ?? headers["x-api-key"]);

/** Three sandboxed calls that start on an expired login renew it once, all use the new one, and leave it saved. */
export async function checkRenewal(name: keyof typeof LOGINS) {
  await onStage(
    name,
    () => ({ text: "Done." }),
    async (stage) => {
      const { file, login } = LOGINS[name];
      const issuer = await startIssuer(stage.root);
      writeFiles(stage.home, { [file]: JSON.stringify(login) });
      Object.assign(stage.env, issuer.env[name], { [PROGRAMS[name].keyVariable]: undefined });
      const calls = ["a", "b", "c"].map((one) =>
        callOnce(name, { ...stage, root: join(stage.root, one) }, { sandbox: "require" }),
      );
      const endings = (await Promise.all(calls)).map(({ ending }) => ending);

      assert.deepEqual(
        { endings, renewals: issuer.asked.length, sent: sentBy(stage) },
        {
          endings: Array(3).fill({ kind: "replied", reply: "Done." }),
          renewals: 1,
          sent: Array(3).fill(`Bearer ${RENEWED}`),
        },
      );
      assert.match(readFileSync(join(stage.home, file), "utf8"), /"second"/);
    },
  );
}

/** opencode 2 has its login in the database of its conversations. The first reaches the call, and they do not. */
export async function checkLoginInDatabase() {
  const look = PROGRAMS.opencode2.shell(
    'cat ~/.local/share/opencode/*.db* "$OPENCODE_DB"* | grep -ac "past-[t]alk" > seen.txt',
  );
  await onStage(
    "opencode2",
    ({ step, text }) => (step === 0 && text.includes("Look around.") ? look : { text: "Done." }),
    async (stage) => {
      const data = join(stage.home, ".local/share/opencode");
      stage.env.ANTHROPIC_API_KEY = undefined;
      const own = { env: stage.env, extendEnv: false, cwd: stage.home, input: "past-talk" };
      await execa(
        "opencode",
        ["run", "--standalone", "--title", "past-talk", "-m", "anthropic/claude-sonnet-5-5"],
        own,
      );
      const db = new Database(join(data, "opencode.db"));
      db.run(
        "INSERT INTO credential (id, integration_id, label, value, active, time_created, time_updated) VALUES ('cred_1', 'anthropic', 'Key', ?, 1, 1, 1)",
        JSON.stringify({ type: "key", key: "made-up-login" }),
      );

      const { ending, dir } = await callOnce("opencode2", stage, {
        sandbox: "require",
        prompt: "Look around.",
      });
      assert.deepEqual(ending, { kind: "replied", reply: "Done." });
      assert.deepEqual(sentBy(stage).slice(-2), ["made-up-login", "made-up-login"]);
      assert.equal(readFileSync(join(dir, "seen.txt"), "utf8"), "0\n");
      assert.deepEqual(db.all("SELECT title FROM session_v2"), [{ title: "past-talk" }]);
      db.close();
    },
  );
}
