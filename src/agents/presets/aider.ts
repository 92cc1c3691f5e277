import { existsSync } from "node:fs";
import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { isSeq, parseDocument } from "yaml";
import { z } from "zod";
import { isFile } from "../../process/paths.js";
import { MODEL_PROVIDER_KEYS } from "../agent-env.js";
import { aiderReader } from "./aider-output.js";
import type { Preset } from "./preset.js";
import { textAt } from "./settings.js";

/** The index of the repository that it makes at the root. No flag moves it. */
const CACHES = [".aider.tags.cache.v3", ".aider.tags.cache.v4"];

export const aider: Preset = {
  install: "Get it from aider.chat",
  untried: true,
  login: "Set the API key of the model's provider.",
  docs: {
    setting: { files: [".aider.conf.yml"], key: ["read"], holds: "globs" },
  },
  stateFolders: (_env, home) => [join(home, ".aider")],
  secrets: () => [/^AIDER_/, MODEL_PROVIDER_KEYS],
  account: () => ({ kind: "metered", source: "the key of its model's provider" }),
  async prepare({ request: { role, prompt, place }, model, env, home, folder }) {
    const file = (name: string): string => join(folder, name);
    // A first / or ! would make the prompt one of its own commands.
    await writeFile(file("prompt.md"), prompt.replace(/^\s*(?=[/!])/, "\u2060"));
    const leftovers = CACHES.map((name) => join(place.dir, name)).filter((path) => !existsSync(path));
    return {
      args: [
        ["--message-file", file("prompt.md"), "--yes-always", "--no-auto-commits", "--no-dirty-commits"],
        // Only a streamed reply is printed as the model wrote it.
        [
          "--no-pretty",
          "--stream",
          "--no-fancy-input",
          "--no-gitignore",
          "--no-check-update",
          "--no-analytics",
        ],
        [
          "--no-show-model-warnings",
          "--no-show-release-notes",
          "--no-detect-urls",
          "--no-restore-chat-history",
        ],
        // The repository's .aider.conf.yml may name a command for each of these.
        ["--no-auto-lint", "--no-auto-test", "--no-notifications", "--load", "/dev/null"],
        ["--chat-history-file", file("chat.md"), "--input-history-file", file("input")],
        docsToRead(place.dir).flatMap((path) => ["--read", join(place.dir, path)]),
        role === "agent" || role === "carve" ? [] : ["--chat-mode", "ask"],
        model === undefined ? [] : ["--model", model],
      ].flat(),
      hasPrompt: true,
      // It would wrap its reports at 80 columns.
      env: { COLUMNS: "10000" },
      writable: aider.stateFolders(env, home),
      async after() {
        for (const path of leftovers) await rm(path, { recursive: true, force: true });
      },
    };
  },
  reader: aiderReader,
};

/** Aider loads no file by itself, and one `--read` replaces the list in the repository's settings. */
function docsToRead(dir: string): string[] {
  const read = parseDocument(textAt(join(dir, ".aider.conf.yml")), { uniqueKeys: false }).get("read");
  const named = z
    .array(z.string())
    .catch([])
    .parse(isSeq(read) ? read.toJSON() : [read]);
  return [...new Set(["AGENTS.md", ...named])].filter((path) => isFile(join(dir, path)));
}
