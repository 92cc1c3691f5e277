import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { tempDir } from "../../helpers/repo.js";

/** A shell in a real terminal, on a tmux server of this test's own. */
export function openTerminal(cwd, columns = 100, rows = 30) {
  const socket = join(tempDir(), "socket");
  const env = { ...process.env, TMUX: "", PS1: "ready$ ", ENV: "" };
  const tmux = (...args) =>
    execFileSync("tmux", ["-u", "-S", socket, "-f", "/dev/null", ...args], { encoding: "utf8", env });
  tmux("new-session", "-d", "-x", String(columns), "-y", String(rows), "-c", cwd, "sh", "-i");
  onTestFinished(() => tmux("kill-server"));
  const screen = () => tmux("capture-pane", "-p");
  return {
    screen,
    /** With what has scrolled away, and wrapped lines joined. */
    everything: () => tmux("capture-pane", "-p", "-J", "-S", "-"),
    type: (line) => tmux("send-keys", "-l", `${line}\r`),
    press: (...keys) => tmux("send-keys", ...keys),
    resize: (width, height) => tmux("resize-window", "-x", String(width), "-y", String(height)),
    modes: () =>
      tmux(
        "display-message",
        "-p",
        "alternate=#{alternate_on} cursor=#{cursor_flag} wrap=#{wrap_flag}",
      ).trim(),
    shows: (pattern) => expect.poll(screen, { timeout: 90_000, interval: 150 }).toMatch(pattern),
  };
}
