import type { Page } from "../../agent-docs/files/pages.js";
import { missingReferences } from "../../agent-docs/text/references.js";
import type { Repository } from "../../workspace/repository.js";

/** A path, symbol or script that the agent docs name and the code lacks. */
export interface StaleName {
  readonly name: string;
  /** The pages that name it. */
  readonly files: string[];
}

export async function findStale(repo: Repository, pages: readonly Page[]): Promise<StaleName[]> {
  const namedBy = new Map<string, string[]>();
  for (const { path, text } of pages) {
    for (const name of await missingReferences(repo, text))
      namedBy.set(name, [...(namedBy.get(name) ?? []), path]);
  }
  return [...namedBy].map(([name, files]) => ({ name, files }));
}
