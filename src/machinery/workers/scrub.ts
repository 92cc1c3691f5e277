import { readFile, stat, writeFile } from "node:fs/promises";
import { below, toRaw } from "../../support/bytes.js";
import { createRedactor, findSecret } from "../../support/secrets.js";
import { readInside } from "../../workspace/inside.js";
import type { Change, Workspace } from "../../workspace/workspace.js";
import { checkSize } from "./limits.js";
import type { Outcome } from "./protocol.js";

/** Keeps a worker's secrets out of all that it sends. */
export class Scrubber {
  readonly redact: (text: string) => string;

  constructor(private readonly secrets: NodeJS.ProcessEnv) {
    this.redact = createRedactor(secrets);
  }

  outcome(outcome: Outcome): Outcome {
    // Tags are the protocol's own words, which a poor password could be one of.
    const clean = (key: string, value: unknown): unknown =>
      typeof value === "string" && key !== "kind" && key !== "class" ? this.redact(value) : value;
    return JSON.parse(JSON.stringify(outcome, clean));
  }

  async captureChange(workspace: Workspace): Promise<Pick<Outcome, "change" | "patch">> {
    let change = await workspace.captureChange();
    if (change.files.some((path) => this.redact(path) !== path))
      throw new Error("The attempt put a secret in a file's name, so its change stays on the worker.");
    let patch = await readPatch(change);
    // git compresses binary files and those in other encodings, which would hide a key from the redactor.
    if (patch.includes("\nGIT binary patch\n") && (await this.scrubFiles(workspace.dir, change.files))) {
      change = await workspace.captureChange();
      patch = await readPatch(change);
    }
    // Only added lines: the others must still match the task's code, which came through Redis itself.
    const cleaned = patch.replace(/(?<=\n)\+[^\n]*(?:\n\+[^\n]*)*/g, (added) => this.redactLines(added));
    return { change: { files: [...change.files], diff: change.diff }, patch: Buffer.from(cleaned, "latin1") };
  }

  /** A secret of several lines is blanked line by line, since a hunk must keep its length. */
  private redactLines(added: string): string {
    const lines = added.split("\n").map((line) => line.slice(1));
    const text = lines.join("\n");
    const cleaned = this.redact(text);
    if (cleaned === text) return added;
    const kept = cleaned.split("\n");
    return lines.map((_, at) => `+${kept[at] ?? ""}`).join("\n");
  }

  private async scrubFiles(dir: string, files: readonly string[]): Promise<boolean> {
    let found = false;
    for (const path of files.map(toRaw)) {
      const text = (await readInside(dir, path))?.toString("latin1") ?? "";
      if (findSecret(text, this.secrets) === null) continue;
      await writeFile(below(dir, path), this.redact(text), "latin1");
      found = true;
    }
    return found;
  }
}

async function readPatch({ patchFile }: Change): Promise<string> {
  checkSize("patch", (await stat(patchFile)).size);
  return readFile(patchFile, "latin1");
}
