import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { createHome, type Home } from "../../../store/home.js";
import { fingerprint } from "../../../support/hash.js";
import { git } from "../../../workspace/git.js";
import { cloneOnce } from "../../../workspace/repository.js";

/** A scheme, or scp's `host:path`. */
const REMOTE = /^[^/]+:/;

/** An ssh URL keeps its user, which is no secret and is needed to connect. */
export function withoutCredentials(url: string): string {
  return url
    .replace(/^(ssh:\/\/[^/:@]*):[^/]*@/i, "$1@")
    .replace(/^(?!ssh:)([\w+.-]+:\/\/)[^/]*@/i, "$1")
    .replace(/^(https?:[^?#]*)[?#].*$/is, "$1");
}

/** A relative path counts from the eval file's folder. */
export function locate(repoUrl: string, evalFile: string): { url: string; localPath: string | null } {
  if (/^file:\/\/\//i.test(repoUrl)) return { url: repoUrl, localPath: fileURLToPath(repoUrl) };
  if (REMOTE.test(repoUrl)) return { url: repoUrl, localPath: null };
  const localPath = resolve(dirname(evalFile), repoUrl);
  return { url: localPath, localPath };
}

export function cloneDir(home: Home, url: string): string {
  const name = fingerprint(withoutCredentials(url).replace(/(\.git)?\/*$/, ""));
  return join(home.state, "repos", `${name}.git`);
}

export async function cloneInto(home: Home, url: string): Promise<void> {
  createHome(home);
  const dir = cloneDir(home, url);
  await cloneOnce(url, dir);
  await git(dir, ["config", "remote.origin.url", withoutCredentials(url)]);
}
