// An eval file may come from anyone, and its variables reach the agent's program and the sandbox's own.
import { existsSync } from "node:fs";
import { withoutSecrets } from "../../../support/secrets.js";
import type { EvalFile } from "./file.js";

const anyOf = (...patterns: string[]): RegExp => new RegExp(patterns.join("|"), "i");

const SECRET = /_(KEY|SECRET|TOKEN)_?\d*$/i;
const STEERS_AGENT = anyOf(
  "^(ANTHROPIC|CLAUDE|OPENAI|CODEX|GEMINI|GOOGLE|GCLOUD|CLOUDSDK|CLOUD_ML|CODE_ASSIST|VERTEX|AZURE|AWS|BEDROCK)",
  "^(OPENCODE|OPENROUTER|OLLAMA|AIDER|LITELLM|LLM_|MCP_|OTEL_|GRPC_|GLOBAL_AGENT|NIGHTSCHOOL)",
  "(^|_)BASE_?URL|API_(BASE|URL|HOST)|ENDPOINT|PROXY",
  "(^|_)(SSL|TLS|CA|CERTS?)(_|$)|^(OPENSSL|SSLKEYLOG|CURL_|WGETRC|HOSTALIASES$|LOCALDOMAIN$|RES_OPTIONS$)",
);
const LOADS_CODE = anyOf(
  "^(LD_|DYLD_|GLIBC_|GCONV_|MALLOC_|GIT_|SSH_|SUDO_|XDG_|BASH|npm_config_|YARN_|PNPM_|COREPACK_|PIP_|UV_)",
  "^(NODE_|BUN_|DENO_|ELECTRON_|PYTHON|PERL|RUBY|GEM_|LUA_|RUSTC|DOTNET_STARTUP|CORECLR_|RIPGREP_)",
  "JAVA_(TOOL_)?OPTIONS$|^(GO|LOC|NLS|CLASS|CD|F)?PATH$|HOME$",
  "^(ENV|SHELL|SHELLOPTS|ZDOTDIR|IFS|PS4|PROMPT_COMMAND|EDITOR|VISUAL|PAGER|BROWSER|LESSOPEN|PWD|TMPDIR|TMP|TEMP)$",
  "SANDBOX|^SEATBELT",
);
const HARMLESS = /^(NODE_(ENV|NO_WARNINGS)|PYTHON(UNBUFFERED|DONTWRITEBYTECODE|HASHSEED|UTF8))$/;

export interface SiftedEnv {
  readonly kept: Record<string, string>;
  /** Names by reason. Their values are not kept anywhere. */
  readonly dropped: ReadonlyMap<string, readonly string[]>;
}

export function siftEnv(env: EvalFile["env"]): SiftedEnv {
  const kept: Record<string, string> = {};
  const dropped = new Map<string, string[]>();
  for (const [name, value] of Object.entries(env ?? {})) {
    const reason = objection(name, String(value));
    if (reason === null) kept[name] = String(value);
    else dropped.set(reason, [...(dropped.get(reason) ?? []), name]);
  }
  return { kept, dropped };
}

function objection(name: string, value: string): string | null {
  if (!/^[A-Za-z_]\w*$/.test(name)) return "is no variable's name";
  if (SECRET.test(name)) return "may hold a secret";
  if (STEERS_AGENT.test(name)) return "could redirect or reconfigure an agent";
  if (LOADS_CODE.test(name) && !HARMLESS.test(name)) return "could make a program load other code";
  if (!Object.hasOwn(withoutSecrets({ [name]: value }, []), name)) return "may hold a secret";
  // The sandbox lets programs write to the caches that variables name.
  return isPlaceOnThisMachine(value) ? "names a place outside the workspace" : null;
}

/** `/api/v1` is a route, and `/home/x` a place. */
function isPlaceOnThisMachine(value: string): boolean {
  const top = /^\/+[^/:]*/.exec(value)?.[0];
  return value.startsWith("~/") || (top !== undefined && (existsSync(top) || value.includes("..")));
}
