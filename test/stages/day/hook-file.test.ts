import { parse } from "jsonc-parser";
import { expect, test } from "vitest";
import { HOOK_FILES, hookCommand } from "../../../src/stages/day/hooks/agents.js";
import { checkShape, withHooks, withoutHooks } from "../../../src/stages/day/hooks/hook-file.js";
import { seededRandom } from "../../../src/support/random.js";

const command = (event) => hookCommand("/it's here/hook.mjs", "claude", event);
const own = { hooks: [{ type: "command", command: "say done // loud" }] };

function generated(random, { events }) {
  const pick = (...options) => options[Math.floor(random() * options.length)];
  const settings = {
    ...pick({}, { version: 1 }, { permissions: { allow: ["Bash(ls)"] } }),
    ...pick(
      {},
      { hooks: {} },
      { hooks: { [events.stop]: [] } },
      { hooks: { [events.start]: [own, own], Other: [own] } },
    ),
    ...pick({}, { name: "grüße }" }),
  };
  return (
    pick(
      (text) => text,
      (text) => text.replaceAll("\n", "\r\n"),
      (text) => `// mine\n${text}`,
      (text) => text.replace(/([\]}"])\n/g, "$1 // why\n"),
      (text) => text.replace(/([\]}"])\n/g, "$1,\n"),
      (text) => text.replace(/([[{])([\]}])/g, "$1 /* none */\n$2"),
      () => pick("", "\n", "// only this"),
    )(JSON.stringify(settings, null, pick(0, 2, 4, "\t"))) + pick("", "\n")
  );
}

test("in any settings file, a second install changes nothing and uninstall gives the text back", () => {
  for (let seed = 0; seed < 600; seed++) {
    const file = Object.values(HOOK_FILES)[seed % 5];
    const original = generated(seededRandom("hooks", seed), file);
    const { text, made } = withHooks(original, file, command);
    checkShape(text, file);
    const theirs = parse(original)?.hooks?.[file.events.start] ?? [];
    expect(parse(text).hooks[file.events.start]).toEqual([...theirs, file.entry(command("start"))]);
    expect(withHooks(text, file, command).text).toBe(text);
    expect(withoutHooks(text, file, made), original).toBe(original);
  }
});

test("what the user adds later stays, also inside our keys and our group", () => {
  const file = HOOK_FILES.claude;
  const { text, made } = withHooks('{\n  "model": "opus"\n}\n', file, command);
  const later = JSON.parse(text);
  later.hooks.Stop.push(own);
  later.hooks.SessionStart[0].hooks.push(own.hooks[0]);
  later.theme = "dark";
  const left = withoutHooks(JSON.stringify(later, null, 2), file, made);
  expect(left).toBe(
    JSON.stringify({ model: "opus", hooks: { SessionStart: [own], Stop: [own] }, theme: "dark" }, null, 2),
  );
});

test("hooks from another folder are replaced", () => {
  const file = HOOK_FILES.cursor;
  const old = withHooks("{}", file, (event) => hookCommand("/old/hook.mjs", "cursor", event)).text;
  expect(JSON.parse(withHooks(old, file, command).text).hooks.stop).toEqual([{ command: command("stop") }]);
});

test.each([
  ['{\n"hooks": }', /not JSON .* line 2/],
  ["[]", /does not hold an object/],
  ['{"hooks": []}', /"hooks" that is no object/],
  ['{"hooks": {"Stop": {}}}', /"hooks.Stop" that is no array/],
  ['{"hooks": {}, "hooks": {}}', /"hooks" twice/],
])("%s is refused with its cause", (text, cause) => {
  expect(() => checkShape(text, HOOK_FILES.claude)).toThrow(cause);
});
