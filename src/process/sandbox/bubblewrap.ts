import type { Policy, Rule } from "./rules.js";

/** Enough for root to unpack archives and read users' files as usual, and too little to change a mount. */
const ROOT_KEEPS = ["CAP_CHOWN", "CAP_DAC_OVERRIDE", "CAP_FOWNER"];

export function bubblewrapArguments(
  { rules, links, privateFolders = [] }: Policy,
  dir: string,
  asRoot: boolean,
): string[] {
  const covers = rules.filter((rule) => rule.access === "hidden" && rule.isFolder);
  return [
    ["--ro-bind", "/", "/", "--dev", "/dev"],
    // Another process's /proc/PID/root and /proc/PID/cwd would lead round the covers.
    ["--unshare-pid", "--proc", "/proc", "--unshare-ipc", "--die-with-parent"],
    asRoot ? ["--cap-drop", "ALL", ...ROOT_KEEPS.flatMap((name) => ["--cap-add", name])] : [],
    ...privateFolders.map(({ path, source }) => ["--bind", source, path]),
    ...rules.map(mount),
    ...links.map(({ path, target }) => ["--symlink", target, path]),
    // Last, because the mount points inside a cover have to be made first.
    ...covers.map(({ path }) => ["--remount-ro", path]),
    ["--chdir", dir],
  ].flat();
}

function mount({ path, access, isFolder }: Rule): string[] {
  if (access === "write") return ["--bind", path, path];
  if (access === "read") return ["--ro-bind", path, path];
  return isFolder ? ["--tmpfs", path] : ["--ro-bind", "/dev/null", path];
}
