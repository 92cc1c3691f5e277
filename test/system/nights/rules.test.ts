import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { NESTED, nightWithRules, RULES } from "../../commands/experiment/house-rules.js";

test("only the idle rule of an unlocked file is cut, after a comparison on fresh tasks", async () => {
  const night = await nightWithRules(24);
  const rules = async () => (await night.spend(["rules"], "--locked", "src/AGENTS.md")).json;
  const json = await rules();
  expect(json.shorter).toMatchObject({ without: [json.rules[1].id], state: "offered", edits: [1] });
  expect(night.store((store) => store.edits.get(1).origin)).toBe("rules");
  expect(readFileSync(json.html, "utf8")).toContain("The idle rules of src/AGENTS.md stay");

  const bought = night.calls("agent").length;
  expect([(await rules()).shorter.edits, night.calls("agent").length]).toEqual([[1], bought]);
  await night.cli("apply");
  const rest = Object.values(RULES).filter((rule) => rule !== RULES.anyway);
  expect(readFileSync(join(night.repo, "AGENTS.md"), "utf8")).toBe(`# Rules\n\n${rest.join("\n")}\n`);
  expect(readFileSync(join(night.repo, "src/AGENTS.md"), "utf8")).toBe(NESTED);
});
