// Our entries in the text of an agent's settings file.
import { createScanner, getNodeValue, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { UsageError } from "../../../support/errors.js";
import { lineAt } from "../../../support/text-file.js";
import { type HookFile, MARK } from "./agents.js";
import { addMember, nodeAt, removeMember } from "./splice.js";

const EMPTY = "{}";
/** The parser calls itself for each level. */
const MOST_LEVELS = 64;

export interface Changed {
  readonly text: string;
  /** The keys that had to be added, with dots between their parts. */
  readonly made: readonly string[];
}

/** Throws unless hooks can be added to the text and taken out of it safely. */
export function checkShape(text: string, { path, events }: HookFile): void {
  const refuse = (cause: string): never => {
    throw new UsageError(`${path} ${cause}, so nothing was changed. Mend it, and run this again.`);
  };
  if (isTooDeep(text)) refuse(`is nested more than ${MOST_LEVELS} levels deep`);
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  for (const { error, offset } of errors)
    refuse(`is not JSON (${printParseErrorCode(error)} on line ${lineAt(text, offset)})`);
  if (root && root.type !== "object") refuse("does not hold an object");
  const expected = [
    [["hooks"], "object"],
    ...Object.values(events).map((name) => [["hooks", name], "array"]),
  ];
  for (const [keys, type] of expected as [string[], string][]) {
    const node = nodeAt(text, keys);
    if (node && node.type !== type) refuse(`has a "${keys.join(".")}" that is no ${type}`);
    // An agent takes the last of two, and would not see ours in the first.
    const twins = node?.parent?.parent?.children?.filter(
      ({ children }) => children?.[0]?.value === keys.at(-1),
    );
    if ((twins?.length ?? 0) > 1) refuse(`has "${keys.join(".")}" twice`);
  }
}

function isTooDeep(text: string): boolean {
  const scanner = createScanner(text, true);
  const open: string[] = [];
  while (scanner.getPosition() < text.length && open.length <= MOST_LEVELS) {
    scanner.scan();
    const token = text[scanner.getTokenOffset()];
    if (token === "{" || token === "[") open.push(token === "{" ? "}" : "]");
    else if (token === open.at(-1)) open.pop();
  }
  return open.length > MOST_LEVELS;
}

/** The places of our entries in an event's list, last first. */
function ours(text: string, event: string): number[] {
  const entries = nodeAt(text, ["hooks", event])?.children ?? [];
  return entries
    .flatMap((node, at) => (JSON.stringify(getNodeValue(node)).includes(MARK) ? [at] : []))
    .reverse();
}

function withoutOurs(text: string, event: string): string {
  return ours(text, event).reduce((rest, at) => {
    // The user may have put a hook of their own in our group.
    const group = (nodeAt(rest, ["hooks", event, at, "hooks"])?.children ?? []).map((node) =>
      JSON.stringify(getNodeValue(node)).includes(MARK),
    );
    return removeMember(rest, [
      "hooks",
      event,
      at,
      ...(group.includes(false) ? ["hooks", group.indexOf(true)] : []),
    ]);
  }, text);
}

/** `commandFor` takes "start" or "stop". */
export function withHooks(original: string, file: HookFile, commandFor: (event: string) => string): Changed {
  const made: string[] = [];
  let text = original;
  if (nodeAt(text, []) === undefined) {
    text = EMPTY + text;
    made.push("root");
  }
  const ensure = (parent: string[], key: string, value: unknown): void => {
    if (nodeAt(text, [...parent, key])) return;
    text = addMember(text, parent, key, value);
    made.push([...parent, key].join("."));
  };
  if (file.versioned) ensure([], "version", 1);
  ensure([], "hooks", {});
  for (const [event, name] of Object.entries(file.events)) {
    const command = commandFor(event);
    const list = nodeAt(text, ["hooks", name]);
    if (list && JSON.stringify(getNodeValue(list)).includes(JSON.stringify(command))) continue;
    ensure(["hooks"], name, []);
    text = addMember(withoutOurs(text, name), ["hooks", name], null, file.entry(command));
  }
  return { text, made };
}

/** Keys in `made` go too, unless the user has put something in them since. */
export function withoutHooks(original: string, file: HookFile, made: readonly string[]): string {
  let text = original;
  const removeIfEmpty = (keys: string[]): void => {
    if (made.includes(keys.join(".")) && nodeAt(text, keys)?.children?.length === 0)
      text = removeMember(text, keys);
  };
  for (const name of Object.values(file.events).reverse()) {
    text = withoutOurs(text, name);
    removeIfEmpty(["hooks", name]);
  }
  removeIfEmpty(["hooks"]);
  const hooksLeft = nodeAt(text, ["hooks"])?.children?.length ?? 0;
  const isTheirs = made.includes("hooks") && hooksLeft > 0;
  if (made.includes("version") && !isTheirs) text = removeMember(text, ["version"]);
  return made.includes("root") && text.startsWith(EMPTY) ? text.slice(EMPTY.length) : text;
}
