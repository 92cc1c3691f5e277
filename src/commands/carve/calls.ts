// The paid steps of carving. Each is stored the moment it ends, under its inputs.

import type { AgentResult } from "../../agents/agent.js";
import type { Control } from "../../machinery/jobs/executor.js";
import { inWorkspace, runJob } from "../../machinery/jobs/local-executor.js";
import type { Machine } from "../../machinery/jobs/machine.js";
import type { Calls } from "../../machinery/money/calls.js";
import type { Disk } from "../../machinery/pace/disk.js";
import type { Stop } from "../../machinery/pace/stop.js";
import type { Log } from "../../model/events.js";
import type { Project } from "../../settings/project.js";
import {
  addFinds,
  type Find,
  findReplySchema,
  looseFindReplySchema,
  readRemoveReply,
  removeReplySchema,
} from "../../stages/tasks/features/replies.js";
import type { Memo, Removal } from "../../store/memos.js";
import { savePatch } from "../../store/patches.js";
import type { Store } from "../../store/store.js";
import { CannotWorkError } from "../../support/errors.js";
import { renderPrompt } from "../../support/prompts.js";
import { oneLine } from "../../support/text.js";
import type { PreparedTask } from "../../workspace/workspace.js";
import type { Bench } from "./bench.js";

export interface Carver {
  readonly store: Store;
  readonly log: Log;
  readonly machine: Machine;
  readonly stop: Stop;
  readonly disk: Disk;
  readonly calls: Calls;
  readonly project: Project;
  readonly agent: string;
}

/** Up to `wanted` features at HEAD. Those that earlier runs found come first. */
export async function findFeatures(carver: Carver, bench: Bench, wanted: number): Promise<readonly Find[]> {
  const { store, calls, agent, project, machine } = carver;
  const memo = store.memos.carveFinds([project.repo.head, agent]);
  const known = memo.get() ?? { wanted: 0, finds: [] };
  if (Math.max(known.wanted, known.finds.length) >= wanted) return known.finds.slice(0, wanted);

  const { code } = await bench.forAgents();
  const setting = {
    role: "carve",
    replySchema: findReplySchema,
    env: { NIGHTSCHOOL_CARVE_STEP: "find" },
  } as const;
  const answer = await calls.ask({
    role: "carve",
    agent,
    schema: looseFindReplySchema,
    render: () =>
      renderPrompt("carve-find", {
        count: `${wanted - known.finds.length}`,
        known: known.finds.map(({ id, prompt }) => `- ${id}: ${oneLine(prompt)}`).join("\n"),
      }),
    send: (job, control) =>
      inWorkspace(code, {}, (place) => runJob(machine, job, { ...setting, place }, control)),
  });
  if (answer.kind === "stopped") return known.finds;
  if (answer.kind === "failed")
    throw new CannotWorkError(`The agent named no features: ${answer.detail}. Check --agent.`);
  memo.set({ wanted, finds: addFinds(known.finds, answer.value) });
  // As stored, with secrets blanked, so that a later run derives the same keys.
  return memo.get()?.finds.slice(0, wanted) ?? [];
}

/** Null when the run stopped or the agent failed. The next run tries again. */
export async function removeFeature(carver: Carver, bench: Bench, find: Find): Promise<Removal | null> {
  const { store, log, stop, disk, calls, agent, project } = carver;
  const { settings } = project;
  const inputs = [project.repo.head, agent, find];
  const memo = store.memos.carveRemoval(inputs);
  const tooSlow = store.memos.carveTimeout(inputs);
  const timedOut = { dropped: "The agent ran out of time (see --agent-timeout)" };
  const stored = memo.get();
  if (stored) return stored;
  if ((tooSlow.get() ?? 0) >= settings.agentTimeout) return timedOut;
  if (stop.ending !== null) return null;

  const { code, commands } = await bench.forAgents();
  const kind = { role: "carve", agent } as const;
  const prompt = renderPrompt("carve-remove", {
    id: find.id,
    request: find.prompt,
    files: find.files.join("\n"),
    commands: commands.join("\n"),
  });
  const result = await calls.buy(
    kind,
    prompt,
    (control) => remove(carver, code, { find, prompt, memo }, control),
    () => disk.hasRoom(),
  );
  if (result?.ending.kind === "failed")
    log.warn(`"${find.id}" was not carved: ${result.ending.failure.detail}`);
  if (result?.ending.kind !== "timed-out") return memo.get() ?? null;
  tooSlow.set(settings.agentTimeout);
  return timedOut;
}

function remove(
  { store, machine, agent, project }: Carver,
  code: PreparedTask,
  { find, prompt, memo }: { readonly find: Find; readonly prompt: string; readonly memo: Memo<Removal> },
  control: Control,
): Promise<AgentResult> {
  return inWorkspace(code, {}, async (place) => {
    const job = { agent, prompt, timeoutMs: project.settings.agentTimeout };
    const env = { NIGHTSCHOOL_CARVE_STEP: "remove", NIGHTSCHOOL_FEATURE_ID: find.id };
    const result = await runJob(
      machine,
      job,
      { role: "carve", place, env, replySchema: removeReplySchema },
      control,
    );
    if (result.ending.kind !== "replied") return result;

    const reply = readRemoveReply(result.ending.reply);
    const { files, patchFile } = await place.captureChange();
    const removal: Removal = reply.skip?.trim()
      ? { dropped: `The agent gave it up: ${oneLine(reply.skip, 400)}` }
      : files.length === 0
        ? { dropped: "The agent removed nothing" }
        : { prompt: reply.prompt?.trim() || find.prompt, patch: await savePatch(store, patchFile) };
    memo.set(removal);
    return result;
  });
}
