import { describeChange, removedText } from "../../agent-docs/editing/change.js";
import { learnedFrom } from "../../agent-docs/timeline.js";
import type { EditRow } from "../../model/rows.js";
import type { Store } from "../../store/store.js";
import { oneLine } from "../../support/text.js";
import { git } from "../../workspace/git.js";
import type { Repository } from "../../workspace/repository.js";
import type { Committing } from "./commits.js";

const SUBJECTS_READ = 100;
/** Fewer commits show no habit. */
const FEWEST_SUBJECTS = 3;
/** `fix(parser): …` and `parser: …`, or `[parser] …`. */
const PREFIX = /^(?:([a-z][\w./-]{0,40})(\([^()]{1,60}\))?!?: |\[([a-z][a-z ./_-]{0,40})\] )/i;

/** The edits with their commit messages, whose subjects follow the repository's habit. */
export async function withMessages(
  repo: Repository,
  store: Store,
  edits: readonly EditRow[],
): Promise<Committing[]> {
  if (edits.length === 0) return [];
  const log = await git(repo.root, [
    "log",
    "--no-merges",
    `-${SUBJECTS_READ}`,
    "--format=%ce %s",
    repo.head,
    "--",
  ]);
  const subjects = log
    .split("\n")
    .filter((line) => !line.startsWith("nightschool@localhost "))
    .map((line) => line.slice(line.indexOf(" ") + 1));
  return edits.map((edit) => ({
    edit,
    message: `${inStyleOf(subjects, subjectOf(edit))}\n\n${bodyOf(store, edit)}`,
  }));
}

export function subjectOf({ content, before, path }: EditRow): string {
  return oneLine(`${content === null ? "Remove" : before === null ? "Add" : "Revise"} ${path}`, 1000);
}

/** The subject with the prefix, the letter case and the tense that most of `subjects` have. */
export function inStyleOf(subjects: readonly string[], subject: string): string {
  if (subjects.length < FEWEST_SUBJECTS) return subject;
  const most = <T>(list: readonly T[], has: (one: T) => unknown): boolean =>
    list.filter(has).length > list.length / 2;
  const isLower = (text = ""): boolean => /^\p{Ll}/u.test(text);
  const texts = subjects.map((one) => one.replace(PREFIX, ""));
  const tensed = most(texts, (text) => /^[a-z]+ed /i.test(text)) ? subject.replace(/e? /, "ed ") : subject;
  const text = most(texts, isLower) ? tensed.charAt(0).toLowerCase() + tensed.slice(1) : tensed;
  if (!most(subjects, (one) => PREFIX.test(one))) return text;

  const prefixes = subjects.flatMap((one) => {
    const [, type, scope, tag] = PREFIX.exec(one) ?? [];
    const name = type ?? tag;
    return name === undefined ? [] : [{ name, scope, isTag: tag !== undefined }];
  });
  const name =
    prefixes.find((one) => /^doc(s|umentation)?$/i.test(one.name))?.name ??
    (most(prefixes, (one) => isLower(one.name)) ? "docs" : "Docs");
  if (most(prefixes, ({ isTag }) => isTag)) return `[${name}] ${text}`;
  return `${name}${prefixes.every(({ scope }) => scope) ? "(agents)" : ""}: ${text}`;
}

function bodyOf(store: Store, edit: EditRow): string {
  const sources = learnedFrom(store, edit).map(
    ({ title, sha, key }) => `${oneLine(title, 200)} (${sha?.slice(0, 10) ?? key})`,
  );
  const paragraphs = [
    edit.summary,
    removedText(edit).trim() === "" ? "" : `It ${describeChange(edit)}.`,
    edit.reasoning,
    edit.state === "open" ? "It is still on trial: no gain has been shown yet." : (edit.reason ?? ""),
    sources.length > 0 ? `Learned from: ${sources.join(", ")}` : "",
    edit.survey ? `Learned from the history up to ${edit.survey.commit.slice(0, 10)}` : "",
    store.runs.get(edit.runId).setup.simulated ? "These figures are simulated." : "",
  ];
  return paragraphs
    .map((text) => oneLine(text, 1000))
    .filter(Boolean)
    .join("\n\n");
}
