// Adds a member to JSON text and takes it out again, each the exact inverse of the other.
// jsonc-parser's own `modify` lays the neighbouring lines out anew.
import { createScanner, findNodeAtLocation, type JSONPath, type Node, parseTree } from "jsonc-parser";

export function nodeAt(text: string, path: JSONPath): Node | undefined {
  const root = parseTree(text, [], { allowTrailingComma: true });
  return root && findNodeAtLocation(root, path);
}

/** Puts `value` last in the array at `path`, or under `key` in the object there. */
export function addMember(text: string, path: JSONPath, key: string | null, value: unknown): string {
  const parent = nodeAt(text, path);
  if (parent === undefined) throw new Error(`There is nothing at ${path.join(".")}`);
  const last = parent.children?.at(-1);
  const unit = /^[ \t]+(?=")/m.exec(text)?.[0] ?? "";
  const gap = unit && (text.includes("\r\n") ? "\r\n" : "\n") + unit.repeat(path.length + 1);
  const name = key === null ? "" : `${JSON.stringify(key)}:${unit && " "}`;
  const member = gap + name + JSON.stringify(value, null, unit).replaceAll("\n", gap);
  const at = last ? last.offset + last.length : parent.offset + 1;
  return text.slice(0, at) + (last ? "," : "") + member + text.slice(at);
}

/** Takes the member out, with one comma and the space before it. Comments around it stay. */
export function removeMember(text: string, path: JSONPath): string {
  const value = nodeAt(text, path);
  const member = value?.parent?.type === "property" ? value.parent : value;
  if (member === undefined) return text;
  const siblings = member.parent?.children ?? [];
  const before = siblings[siblings.indexOf(member) - 1];
  const end = member.offset + member.length;
  const head = text.slice(0, member.offset);
  // The line break that ends a comment must stay.
  const code = head.trimEnd();
  const afterLastString = code.slice(Math.max(code.lastIndexOf("\n"), code.lastIndexOf('"')) + 1);
  const start =
    afterLastString.includes("//") && head.includes("\n", code.length) ? head.length : code.length;
  const rest = text.slice(0, start) + text.slice(end);
  return withoutCommaAt(rest, before ? before.offset + before.length : start);
}

function withoutCommaAt(text: string, from: number): string {
  const scanner = createScanner(text, true);
  scanner.setPosition(from);
  scanner.scan();
  const at = scanner.getTokenOffset();
  return text[at] === "," ? text.slice(0, at) + text.slice(at + 1) : text;
}
