import { withAbort } from "../../process/abort.js";
import type { Agent, AgentEnding, AgentRequest, AgentResult } from "../agent.js";
import { agentEnv } from "../agent-env.js";
import type { AgentContext } from "../context.js";
import { Trace } from "../trace.js";
import { CostMeter } from "./cost-meter.js";
import { type Endpoint, type Provider, readEndpoint } from "./endpoint.js";
import { failureOf } from "./failure.js";
import { type Model, withFallbacks } from "./fallbacks.js";
import { runLoop } from "./loop.js";
import type { Adapter } from "./model.js";
import { ROLES } from "./roles.js";
import type { ToolContext } from "./tools/tool.js";

interface ApiSpec {
  readonly provider: Provider;
  readonly model: string;
}

interface Connection {
  readonly endpoint: Endpoint;
  readonly model: Model;
}

/** A missing key shows as a `login` failure of every call, so that a dry run needs none. */
export async function createApiAgent(spec: ApiSpec, context: AgentContext): Promise<Agent> {
  const endpoint = readEndpoint(spec.provider, context.env);
  const connection =
    "problem" in endpoint
      ? endpoint
      : { endpoint, model: withFallbacks(await loadAdapter(spec, endpoint, context)) };
  return {
    spec: `${spec.provider}:${spec.model}`,
    async run(request: AgentRequest): Promise<AgentResult> {
      const started = Date.now();
      const meter = new CostMeter(context.prices, spec.model, request.maxCostUsd);
      const trace = new Trace();
      const ending: AgentEnding =
        "problem" in connection
          ? { kind: "failed", failure: { class: "login", detail: connection.problem } }
          : await runCall({ spec, context, connection, request, meter, trace });
      return { ending, usage: meter.usage, trace: trace.steps(), durationMs: Date.now() - started };
    },
  };
}

async function loadAdapter(spec: ApiSpec, endpoint: Endpoint, { env }: AgentContext): Promise<Adapter> {
  return spec.provider === "anthropic"
    ? (await import("./anthropic.js")).anthropicAdapter(spec.model, endpoint, env)
    : (await import("./openai.js")).openaiAdapter(spec.model, endpoint, env);
}

async function runCall(call: {
  spec: ApiSpec;
  context: AgentContext;
  connection: Connection;
  request: AgentRequest;
  meter: CostMeter;
  trace: Trace;
}): Promise<AgentEnding> {
  const { spec, context, connection, request, meter, trace } = call;
  const { place, role } = request;
  const deadline = Date.now() + request.timeoutMs;
  return withAbort([request.signal], request.timeoutMs, (signal) => {
    const toolContext: ToolContext = {
      place,
      roots: role === "write" ? [place.dir, place.scratchDir] : [place.dir],
      launcher: context.launcher,
      env: agentEnv(context, request, []),
      signal,
      deadline,
    };
    return runLoop({
      request,
      toolContext,
      trace,
      client: {
        // The SDKs leave a listener behind for each request, so each gets a signal of its own.
        model: (ask) => withAbort([signal], undefined, (own) => connection.model({ ...ask, signal: own })),
        classify: (error) => failureOf(error, spec.provider, connection.endpoint),
        meter,
        deadline,
      },
      schemaWithTools: isHosted(spec, connection.endpoint) || ROLES[role].tools.length === 0,
    });
  });
}

/** Local servers enforce a schema from the first token on, which leaves the model no way to call a tool. */
function isHosted({ model }: ApiSpec, { baseUrl }: Endpoint): boolean {
  return baseUrl === null || /(^|\/)(claude|gpt-\d|o\d)/i.test(model);
}
