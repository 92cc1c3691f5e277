import { spawnSync } from "node:child_process";

/** Whether a shell has the terminal, as after `&` or `bg`. False where `ps` cannot tell. */
export function isInBackground(): boolean {
  const { stdout } = spawnSync("ps", ["-o", "pgid=", "-o", "tpgid=", "-p", String(process.pid)], {
    encoding: "utf8",
  });
  const [own, foreground = 0] = (stdout ?? "").trim().split(/\s+/).map(Number);
  return foreground > 0 && foreground !== own;
}
