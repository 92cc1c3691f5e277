import type { Finding } from "../../model/finding.js";
import type { Project } from "../../settings/project.js";
import { createHome } from "../../store/home.js";
import { openStore, peekStore } from "../../store/store.js";
import { applyCorrections } from "../morning/correct.js";

export interface Fixed {
  readonly corrected: Finding[];
  /** Why a finding with a suggestion stays. */
  readonly refused: { file: string; line: number; reason: string }[];
  readonly diff: string;
}

/** Writes each finding's suggestion in place of its name. */
export async function fixFindings(
  project: Project,
  findings: readonly Finding[],
  dryRun: boolean,
): Promise<Fixed> {
  // The longest first, since a link's text may be a part of its target.
  const offers = findings
    .flatMap((finding) =>
      finding.suggestion === undefined
        ? []
        : [{ finding, path: finding.file, line: finding.line, from: finding.name, to: finding.suggestion }],
    )
    .sort((a, b) => b.from.length - a.from.length);
  if (offers.length === 0) return { corrected: [], refused: [], diff: "" };
  if (!dryRun) createHome(project.home);
  const store = (dryRun ? peekStore : openStore)(project.home);
  try {
    const { corrected, refused, diff } = await applyCorrections(project, store, offers, { dryRun });
    const mended = new Set(offers.filter((offer) => corrected.includes(offer)).map(({ finding }) => finding));
    return {
      corrected: findings.filter((finding) => mended.has(finding)),
      refused: refused.map(({ correction: { path, line }, reason }) => ({ file: path, line, reason })),
      diff,
    };
  } finally {
    store.close();
  }
}
