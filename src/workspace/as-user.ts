import type { SimpleGit } from "simple-git";

/** The process's variables whose names do not match. */
export function environmentWithout(names: RegExp): Record<string, string> {
  const kept: Record<string, string> = {};
  for (const [name, value] of Object.entries(process.env)) {
    if (value !== undefined && !names.test(name)) kept[name] = value;
  }
  return kept;
}

/**
 * git with the user's own config and credentials, outside any repository. What reads a repository goes through
 * `git.ts`: simple-git has no standard input or streams, and its parsers take names and messages for UTF-8 lines.
 */
export async function gitAsUser(): Promise<SimpleGit> {
  const { simpleGit } = await import("simple-git");
  const env = {
    ...environmentWithout(/^GIT_(?!SSH|SSL|ASKPASS|CONFIG_|PROXY|EXEC_PATH)/),
    GIT_TERMINAL_PROMPT: "0",
  };
  return simpleGit({
    baseDir: "/",
    config: ["core.hooksPath=/dev/null"],
    // These let the user's own settings through. Callers pass nothing that could set one.
    allowEnvironment: Object.keys(env),
    unsafe: { allowUnsafeHooksPath: true, allowUnsafeTemplateDir: true, allowUnsafeConfigEnvCount: true },
  }).env(env);
}
