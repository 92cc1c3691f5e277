import type { Finding } from "../../model/finding.js";
import { packageVersion } from "../../support/package.js";
import { oneLine } from "../../support/text.js";

const LONGEST_LINE = 1000;

const KINDS: Readonly<Record<Finding["kind"], string>> = {
  path: "A path that is gone",
  link: "A link that leads nowhere",
  import: "An import of a file that is not there",
  symbol: "A symbol that is gone",
  script: "A script that is gone",
  target: "A make or just target that is gone",
  glob: "A rule's glob that matches no file",
  "front-matter": "Front matter that its program cannot read",
  "not-loaded": "A doc that an agent never loads",
  "cut-short": "A doc that an agent cuts short",
  claim: "A claim that the code contradicts",
};

export function asText({ file, line, message, evidence }: Finding): string {
  const head = oneLine(`${file}:${line}: ${message}`, LONGEST_LINE);
  // GitHub obeys a line of a log that starts with two colons, even after spaces.
  return [
    head.replace(/^::/, "./::"),
    ...(evidence?.trimEnd().split("\n") ?? []).map((row) => `  | ${row}`),
  ].join("\n");
}

function withEvidence({ message, evidence }: Finding): string {
  return evidence === undefined ? message : `${message}\n${evidence}`;
}

/** Workflow commands, which GitHub shows beside the lines. */
export function asAnnotations(findings: readonly Finding[], unchecked: readonly string[]): string {
  const data = (text: string): string => text.replace(/[%\r\n]/g, encodeURIComponent);
  const property = (text: string): string => data(text).replace(/[:,]/g, encodeURIComponent);
  return [
    ...findings.map(
      (one) =>
        `::error file=${property(one.file)},line=${one.line},title=${property(KINDS[one.kind])}::${data(withEvidence(one))}`,
    ),
    ...unchecked.map((text) => `::notice title=Not checked::${data(text)}`),
  ].join("\n");
}

export function asSarif(findings: readonly Finding[], unchecked: readonly string[]): string {
  const rules = Object.entries(KINDS).map(([id, text]) => ({ id, shortDescription: { text } }));
  const results = findings.map((finding) => ({
    ruleId: finding.kind,
    level: "error",
    // In SARIF's plain text, square brackets make a link.
    message: { text: withEvidence(finding).replace(/[[\]]/g, "\\$&") },
    locations: [
      {
        physicalLocation: {
          artifactLocation: {
            uri: finding.file.split("/").map(encodeURIComponent).join("/"),
            uriBaseId: "%SRCROOT%",
          },
          region: { startLine: finding.line },
        },
      },
    ],
  }));
  const toolExecutionNotifications = unchecked.map((text) => ({ level: "note", message: { text } }));
  const run = {
    tool: { driver: { name: "nightschool", version: packageVersion(), rules } },
    invocations: [{ executionSuccessful: true, toolExecutionNotifications }],
    results,
  };
  return JSON.stringify(
    { $schema: "https://json.schemastore.org/sarif-2.1.0.json", version: "2.1.0", runs: [run] },
    null,
    2,
  );
}
