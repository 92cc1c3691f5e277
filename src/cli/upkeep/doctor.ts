import { constants } from "node:os";
import { z } from "zod";
import { type Finding, findingSchema } from "../../commands/doctor/finding.js";
import { createRedactor } from "../../support/secrets.js";
import { count, oneLine } from "../../support/text.js";
import { defineCommand } from "../command.js";
import { settingOptionsExcept } from "../options.js";

const MAIN_FLAGS = ["repo", "home", "config", "agent", "reviewers", "writer", "sandbox"];
const LONGEST_LINE = 1500;

export const doctorCommand = defineCommand({
  usage: "doctor",
  summary: "Check that a night can run here, and say how to fix what is wrong. Takes the flags of 'run'",
  options: {
    ...Object.fromEntries(
      Object.entries(settingOptionsExcept([])).map(([name, option]) => [
        name,
        { ...option, hidden: !MAIN_FLAGS.includes(name) },
      ]),
    ),
    probe: {
      type: "boolean",
      default: true,
      describe: "Ask each agent for one word, to check its login. --no-probe spends nothing",
    },
    "dry-run": { type: "boolean", describe: "The same as --no-probe" },
  },
  examples: [
    ["doctor", "Check everything"],
    ["doctor --agent codex --no-probe", "Check for another agent, without calling it"],
  ],
  writes: [],
  spends: true,
  output: z.object({
    ok: z.boolean().describe("Nothing would stop a night"),
    findings: z.array(findingSchema),
    notices: z.array(z.string()).describe("Who plays which role, and what the settings file would run"),
    costUsd: z.number().describe("What the probes cost. It may be an estimate"),
  }),
  async run(flags) {
    const { examine } = await import("../../commands/doctor/examine.js");
    const { watchSignals } = await import("../observer.js");
    const redact = createRedactor(process.env);
    const safe = (text: string): string => oneLine(redact(text), Number.POSITIVE_INFINITY);
    const signal = watchSignals();
    const found = await examine(flags, {
      probe: flags.probe !== false && !flags.dryRun,
      signal,
      onNotice: (text) => process.stderr.write(`${safe(text)}\n`),
    });
    const findings = found.findings.map((one) => ({
      ...one,
      message: safe(one.message),
      fix: one.fix && safe(one.fix),
    }));
    const total = (level: Finding["level"]): number => findings.filter((one) => one.level === level).length;
    const ok = total("problem") === 0;
    const verdict = ok ? "Ready for a night" : `${count(total("problem"), "problem")} would stop a night`;
    return {
      json: { ok, findings, notices: found.notices.map(safe), costUsd: found.costUsd },
      text: [...findings.map(describe), "", `${verdict}. ${count(total("warning"), "warning")}.`].join("\n"),
      exitCode: signal.aborted ? 128 + constants.signals[signal.reason as NodeJS.Signals] : ok ? 0 : 3,
    };
  },
});

function describe({ level, check, message, fix }: Finding): string {
  const line = `${level.padEnd(8)} ${check.padEnd(11)} ${oneLine(message, LONGEST_LINE)}`;
  return fix === null ? line : `${line}\n${" ".repeat(21)}Fix: ${oneLine(fix, LONGEST_LINE)}`;
}
