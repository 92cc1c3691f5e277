// What makes a change no task, decided before any model is paid.
import { posix } from "node:path";
import type { ChangedFile } from "../../../workspace/history.js";

export const LONGEST_DIFF = 200_000;

const LOCKFILE =
  /(\.lockb?|[.-]lock\.(json|ya?ml)|\.lockfile|^npm-shrinkwrap\.json|^go\.(work\.)?sum|^(Package|Cartfile)\.resolved|\.lock\.hcl|^cabal\.project\.freeze)$/i;
const GENERATED_FOLDER =
  /(^|\/)(dist|vendor|third[_-]party|Pods|node_modules|\.yarn\/(releases|cache|plugins|sdks)|__generated__|generated|__snapshots__)\//;
const GENERATED_NAME =
  /(\.min\.(js|css)|\.(js|css)\.map|\.snap|\.pb\.go|_pb2\.py|[._](generated|gen)\.\w+|\.g\.dart|^(gradlew|mvnw)(\.bat|\.cmd)?|^\.pnp\.[\w.]+)$/;
const DOC_NAME =
  /\.(md|mdx|mdc|markdown|rst|adoc)$|^(LICEN[CS]E|COPYING|NOTICE|AUTHORS|CHANGELOG|CHANGES|README)(\.txt)?$/i;
const DOC_ASSET = /^docs?\/.*\.(txt|png|jpe?g|gif|svg|webp|pdf)$/i;

type Kind = "docs" | "lockfiles" | "generated files" | "binary files" | "submodules" | "code";
type File = Pick<ChangedFile, "path" | "binary" | "generated" | "submodule">;

export function isLockfile(path: string): boolean {
  return LOCKFILE.test(posix.basename(path));
}

function kindOf(file: File): Kind {
  const name = posix.basename(file.path);
  if (file.submodule || name === ".gitmodules") return "submodules";
  if (isLockfile(name)) return "lockfiles";
  if (file.generated || GENERATED_FOLDER.test(file.path) || GENERATED_NAME.test(name))
    return "generated files";
  if (DOC_NAME.test(name) || DOC_ASSET.test(file.path)) return "docs";
  return file.binary ? "binary files" : "code";
}

/** These would crowd a prompt and tell a reviewer nothing. No attempt can move a submodule. */
export function isMachineWritten(file: ChangedFile): boolean {
  return ["lockfiles", "generated files", "submodules"].includes(kindOf(file));
}

export function isCode(file: File): boolean {
  return kindOf(file) === "code";
}

export function skipForFiles(files: readonly ChangedFile[]): string | null {
  if (files.length === 0) return "It changes no file";
  if (files.some(isCode)) return null;
  return `Only ${[...new Set(files.map(kindOf))].sort().join(" and ")} changed`;
}
