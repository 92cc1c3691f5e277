import { dirname } from "node:path";
import { isCovered, type Policy, type Rule } from "./rules.js";

const DEVICES = ["/dev/null", "/dev/zero", "/dev/tty", "/dev/ptmx", "/dev/dtracehelper"];
const USER_TEMP = "^/private/var/folders/[^/]+/[^/]+/T/";
const FIXED_TEMP_FILES = [
  // A dot and at least eight random characters. These patterns have no way to count.
  `${USER_TEMP}[^/]*[.]${"[A-Za-z0-9]".repeat(8)}+(/|$)`,
  `${USER_TEMP}([.](java|attach)_pid|hsperfdata_)`,
  "^/private/tmp/pnpm-store-operation-locks",
];

/** In a profile, the last rule that matches decides. */
export function seatbeltProfile({ rules, links }: Policy): string {
  const allowed = [...rules.filter((rule) => !isCovered(rule.access)), ...links];
  const onTheWay = new Set([
    ...links.map(({ path }) => path),
    ...allowed.flatMap(({ path }) => parents(path)),
  ]);
  const aboveOwn = new Set(
    rules.filter((rule) => rule.access === "write").flatMap(({ path }) => parents(path)),
  );
  return [
    "(version 1)",
    "(allow default)",
    "(deny file-write*)",
    `(allow file-write* ${DEVICES.map(literal).join(" ")} (subpath "/dev/fd") (regex #"^/dev/ttys[0-9]+$"))`,
    // The system's sh and git keep small files here, whatever TMPDIR says.
    '(allow file-write* (regex #"^/private/(var/)?tmp/sh-thd-" #"^/private/var/folders/.*/T/xcrun_db"))',
    // So do mktemp, pnpm's locks and Java's attach files. Seatbelt cannot give a workspace its own /tmp.
    `(allow file-write* ${FIXED_TEMP_FILES.map((pattern) => `(regex #"${pattern}")`).join(" ")})`,
    // So does the Security framework, for each use of the Keychain.
    '(allow file-write* (regex #"^/private/var/folders/[^/]+/[^/]+/C/mds/"))',
    // These would have another program act outside the sandbox.
    "(deny appleevent-send)",
    "(deny lsopen)",
    "(deny job-creation)",
    "(deny signal)",
    "(allow signal (target same-sandbox))",
    ...rules.flatMap(linesFor),
    // Resolving a path takes a look at each folder above it, though not at what the folder holds.
    ...[...onTheWay].map((path) => `(allow file-read-metadata ${literal(path)})`),
    // Programs built with Bun open each folder above their own. That shows names, and nothing in them.
    ...[...aboveOwn].map((path) => `(allow file-read-data ${literal(path)})`),
  ].join("\n");
}

function linesFor({ path, access }: Rule): string[] {
  const below = `(subpath ${quoted(path)})`;
  const sockets = `network-outbound (remote unix-socket ${below})`;
  if (access === "blank") return [`(deny file-read-data ${below})`];
  if (access === "hidden") return [`(deny file-read* file-write* ${below})`, `(deny ${sockets})`];
  return [`(allow file-read*${access === "write" ? " file-write*" : ""} ${below})`, `(allow ${sockets})`];
}

function parents(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [] : [...parents(parent), parent];
}

function literal(path: string): string {
  return `(literal ${quoted(path)})`;
}

function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;
}
