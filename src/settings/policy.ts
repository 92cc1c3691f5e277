import { findFile, readTextFile } from "../support/text-file.js";

const POLICY_FILE = "nightschool.policy.md";
const LARGEST_FILE = 32 * 1024;

/** What the team wants, for the writer and the reviewers. Empty when there is no such file. */
export function loadPolicy(repoRoot: string, file: string | undefined): string {
  const path = file ?? findFile(repoRoot, POLICY_FILE);
  return path ? readTextFile(path, { maxBytes: LARGEST_FILE, what: "policy file" }).trim() : "";
}
