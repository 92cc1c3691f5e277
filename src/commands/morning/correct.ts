import { editLimitsOf } from "../../agent-docs/editing/scope.js";
import { obstacleInWorkTree } from "../../agent-docs/editing/write-back.js";
import { decode, withLineEndsOf } from "../../agent-docs/files/encoding.js";
import { pageBytes, pageText, realPath } from "../../agent-docs/files/pages.js";
import { readAgentDocs } from "../../agent-docs/loading/agent-docs.js";
import { type RunHook, runHook } from "../../machinery/hooks.js";
import type { Project } from "../../settings/project.js";
import { checkEdit, vetEdit } from "../../stages/guards/admit.js";
import type { Store } from "../../store/store.js";
import { changesOf, type FileChanges } from "./changes.js";
import { carryOutWithReceipt } from "./files/carry-out.js";
import { type FileChange, planDiff } from "./files/plan.js";

/** A wrong name on one line of a page, counted from 1, and the right one. */
export interface Correction {
  readonly path: string;
  readonly line: number;
  readonly from: string;
  readonly to: string;
}

export interface Corrected {
  readonly corrected: Correction[];
  readonly refused: { readonly correction: Correction; readonly reason: string }[];
  readonly files: FileChanges;
  readonly diff: string;
}

/** Writes mended facts to the work tree. They pass the guards and the hook, need no trial, and `forget` undoes them. */
export async function applyCorrections(
  project: Project,
  store: Store,
  corrections: readonly Correction[],
  { dryRun = false } = {},
): Promise<Corrected> {
  const { repo, settings } = project;
  const docs = await readAgentDocs(repo, "work-tree");
  const hook: RunHook = (...args) => runHook(project, (text) => store.redact(text), ...args);
  const needs = { store, repo, docs, hook, editLimits: editLimitsOf(settings) };
  const files: FileChange[] = [];
  const reasons = new Map<Correction, string>();
  for (const path of new Set(corrections.map((one) => realPath(docs, one.path)))) {
    const lines = (pageText(docs, path) ?? "").split("\n");
    const made: Correction[] = [];
    for (const correction of corrections.filter((one) => realPath(docs, one.path) === path)) {
      const mended = withName(lines[correction.line - 1] ?? "", correction);
      if (mended === null)
        reasons.set(correction, `Line ${correction.line} of ${path} does not have that name.`);
      else lines[correction.line - 1] = mended;
      if (mended !== null) made.push(correction);
    }
    const bytes = pageBytes(docs, path);
    if (bytes === null || made.length === 0) continue;
    const content = lines.join("\n");
    const reasoning = made.map(({ from, to }) => `${from} is now ${to}.`).join(" ");
    const edit = { path, content, summary: "", appliesTo: [], reasoning };
    const reason =
      (await obstacleInWorkTree(repo.root, path)) ??
      (await (dryRun ? checkEdit : vetEdit)(needs, { kind: "check" }, edit))?.reason;
    const { text, encode } = decode(bytes);
    const after = encode(withLineEndsOf(text, content)).toString("base64");
    if (reason === undefined) files.push({ path, before: bytes.toString("base64"), after, mode: null });
    else for (const correction of made) reasons.set(correction, reason);
  }
  const plan = { files, newFolders: [], oldFolders: [] };
  if (files.length > 0 && !dryRun) await carryOutWithReceipt(repo, store, plan, []);
  return {
    corrected: corrections.filter((one) => !reasons.has(one)),
    refused: [...reasons].map(([correction, reason]) => ({ correction, reason })),
    files: changesOf(plan),
    diff: planDiff(plan),
  };
}

/** Only where the name stands alone: `src/a.js` is no part of `src/a.json`, nor `lint` of `lint:css`. */
function withName(line: string, { from, to }: Correction): string | null {
  const name = from.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  // After a symbol, a dot starts a member's name unless an extension follows.
  const goesOn = /[./]/.test(from) ? "[.:][a-z]" : ":[a-z]|\\.[a-z]{1,4}(?![\\w(])";
  const start = /^\w/.test(from) ? "(?<![\\w-]|\\w/)" : "";
  const end = /\w$/.test(from) ? `(?![\\w-]|${goesOn})` : "";
  const mended = line.replace(new RegExp(start + name + end, "g"), () => to);
  return from === "" || mended === line ? null : mended;
}
