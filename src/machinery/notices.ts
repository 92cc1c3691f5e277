import { billingNotices, priceNotices } from "../agents/billing.js";
import { withOverrides } from "../agents/prices.js";
import type { Project } from "../settings/project.js";
import { kebabCase } from "../support/text.js";
import type { Setup } from "./roles.js";
import { specsOf } from "./roles.js";

/** What a user should read before anything runs. */
export function openingNotices({ project, roles, settings }: Setup): string[] {
  return [
    `Agent: ${roles.agent}. Reviewers: ${roles.reviewers.join(", ")}. Writer: ${roles.writer}.`,
    ...settingsFileNotices(project),
    ...billingNotices(specsOf(roles), process.env),
    ...priceNotices(specsOf(roles), withOverrides(settings.prices)),
  ];
}

/** A settings file can arrive with a clone, so whatever it would run or expose is said first. */
function settingsFileNotices({ settingsFile, fromFile }: Project): string[] {
  const { agent, reviewers, writer, writerFallback, initCommand, testCommand, hooks = {} } = fromFile;
  const lines = (values: object, say: (name: string, value: string) => string): string[] =>
    Object.entries(values).flatMap(([name, value]: [string, string | string[] | undefined]) =>
      [value ?? []].flat().map((one) => `${settingsFile} ${say(kebabCase(name), one)}`),
    );
  const { passEnv, writable, sandbox } = fromFile;
  return [
    ...lines(
      { agent, reviewers, writer, writerFallback, initCommand, testCommand },
      (name, value) => `will run, as ${name}: ${value}`,
    ),
    ...lines(hooks, (name, value) => `will run outside the sandbox, as the ${name} hook: ${value}`),
    ...lines(
      { passEnv, writable, sandbox: sandbox === "off" ? sandbox : undefined },
      (name, value) => `sets ${name}: ${value}`,
    ),
  ];
}
