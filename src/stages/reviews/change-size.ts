// Counts a diff's lines by kind, the same way for an attempt and for the real change.
import type { ChangeSize, Fit } from "../../model/fit.js";
import { isTestFile } from "../checklist/tests/test-files.js";
import { BY_A_TOOL } from "../tasks/history/real-change.js";
import { isCode, isMachineWritten } from "../tasks/history/skips.js";

interface FileDiff {
  path: string;
  /** With the sign that starts each, and a bare "@" between hunks. */
  readonly lines: string[];
}

const HASH_COMMENTS =
  /(\.(pyi?|rb|sh|bash|zsh|pl|r|exs?|jl|nix|tf|ya?ml|toml|cfg|cmake|mk|php)|(^|\/)(Makefile|Dockerfile))$/i;
const DASH_COMMENTS = /\.(sql|lua|hs|elm)$/i;
const GENERATED_MARK = /@generated\b|\bDO NOT EDIT\b/;
const TOKEN = /[\p{L}\p{N}_]+|\S/gu;

export function measureFit(attemptDiff: string, realDiff: string): Fit {
  // The repository's attributes are known only for the real change, which names the files that they exclude.
  const generated = new Set(
    realDiff.split("\n").flatMap((line) => (line.startsWith(BY_A_TOOL) ? line.slice(BY_A_TOOL.length) : [])),
  );
  return { attempt: measureChange(attemptDiff, generated), real: measureChange(realDiff, generated) };
}

function measureChange(diff: string, generated: ReadonlySet<string>): ChangeSize {
  const size = { source: 0, tests: 0, comments: 0, files: 0, sourceTokens: 0, testTokens: 0 };
  for (const { path, lines } of splitByFile(diff)) {
    const isMarked = lines.slice(0, 6).some((line) => GENERATED_MARK.test(line));
    const file = {
      path,
      status: "modified",
      binary: false,
      submodule: false,
      generated: isMarked || generated.has(path),
    } as const;
    if (isMachineWritten(file)) continue;
    size.files++;
    const isTest = isTestFile(path);
    const isComment = isTest || isCode(file) ? commentReader(path) : () => true;
    for (const line of lines) {
      const text = line.slice(1).trim();
      const isProse = isComment(line[0] === "@" ? null : text);
      if (text === "" || (line[0] !== "+" && line[0] !== "-")) continue;
      size[isProse ? "comments" : isTest ? "tests" : "source"]++;
      if (!isProse) size[isTest ? "testTokens" : "sourceTokens"] += text.match(TOKEN)?.length ?? 0;
    }
  }
  return size;
}

function splitByFile(diff: string): FileDiff[] {
  const files: FileDiff[] = [];
  for (const line of diff.split(/\r?\n/)) {
    if (line.startsWith("diff --git ") || line.startsWith("Index: ")) {
      const at = Math.max(line.lastIndexOf(" b/"), line.lastIndexOf(' "b/') + 1);
      const path = line.startsWith("Index: ") ? line.slice("Index: ".length) : line.slice(at + 1);
      files.push({ path: path.replace(/^"?b\/|"$/g, ""), lines: [] });
    }
    const lines = files.at(-1)?.lines;
    if (line.startsWith("@@")) lines?.push("@");
    else if (lines?.length && /^[ +-]/.test(line)) lines.push(line);
  }
  return files;
}

/** Tells comment lines, given a hunk's lines in order. Null starts a new hunk. */
function commentReader(path: string): (text: string | null) => boolean {
  const lineStart = HASH_COMMENTS.test(path) ? "#" : DASH_COMMENTS.test(path) ? "--" : "//";
  const [opens, closes] = /\.pyi?$/.test(path) ? ['"""', '"""'] : ["/*", "*/"];
  let isInBlock = false;
  return (text) => {
    if (text === null) isInBlock = false;
    if (text === null) return false;
    if (isInBlock) {
      isInBlock = !text.includes(closes);
      return true;
    }
    // Bare quotes more often end a string that began above the hunk than start a docstring.
    if (text.startsWith(opens) && !/^"""[,)]*$/.test(text)) {
      const end = text.indexOf(closes, opens.length);
      isInBlock = end < 0;
      // Code after a comment on the same line is code.
      return isInBlock || end + closes.length === text.length;
    }
    return text.startsWith(lineStart) || (lineStart === "//" && /^\*( |\/$|$)/.test(text));
  };
}
