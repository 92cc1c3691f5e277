import { delimiter, isAbsolute, resolve } from "node:path";
import type { ProcessRequest, ProcessResult } from "../launcher.js";
import { findProgram } from "../paths.js";
import { bubblewrapArguments } from "./bubblewrap.js";
import { policyFor } from "./policy.js";
import type { Policy } from "./rules.js";
import { seatbeltProfile } from "./seatbelt.js";

type Ended = Pick<ProcessResult, "exitCode" | "stdout" | "stderr">;

export interface Sandbox {
  wrap(request: ProcessRequest): Pick<ProcessRequest, "argv" | "env"> & { readonly hasPrivateTmp: boolean };
  /** Whether the sandbox's tool gave up before the program ran. */
  failedToStart(result: Ended): boolean;
  /** Whether the tool and its one child run beside the program, and end all the rest when they end. */
  readonly hasWrapperProcesses: boolean;
  /** What to do where it does not work. */
  readonly fix: string;
}

export function systemSandbox(hidden: readonly string[]): Sandbox | null {
  const wrapWith =
    (command: (policy: Policy, dir: string) => string[]): Sandbox["wrap"] =>
    (request) => {
      const { policy, env } = policyFor(request, hidden, { canMount: process.platform === "linux" });
      const hasPrivateTmp = policy.privateFolders?.some(({ path }) => path === "/tmp") ?? false;
      return { argv: [...command(policy, resolve(request.place.dir)), ...request.argv], env, hasPrivateTmp };
    };

  if (process.platform === "linux") {
    const bwrap = findOnOwnPath("bwrap");
    const asRoot = process.getuid?.() === 0;
    return {
      wrap: wrapWith((policy, dir) => {
        if (bwrap === undefined) throw new Error("bubblewrap (bwrap) is not installed");
        return [bwrap, ...bubblewrapArguments(policy, dir, asRoot), "--"];
      }),
      failedToStart: (result) => result.exitCode === 1 && saysOnly(result, "bwrap: "),
      hasWrapperProcesses: true,
      fix: "Install bubblewrap (apt install bubblewrap) and allow it to make user namespaces; see docs/sandbox.md.",
    };
  }
  if (process.platform === "darwin") {
    return {
      wrap: wrapWith((policy) => ["/usr/bin/sandbox-exec", "-p", seatbeltProfile(policy), "--"]),
      failedToStart: (result) => result.exitCode !== 0 && saysOnly(result, "sandbox-exec: "),
      hasWrapperProcesses: false,
      fix: "Start nightschool outside any other sandbox, since Seatbelt does not nest.",
    };
  }
  return null;
}

function saysOnly({ stdout, stderr }: Ended, prefix: string): boolean {
  return stdout === "" && stderr.startsWith(prefix);
}

/** Never on the request's PATH, nor a relative entry: those may lead into a workspace. */
function findOnOwnPath(name: string): string | undefined {
  const dirs = (process.env.PATH ?? "").split(delimiter).filter((dir) => isAbsolute(dir));
  return findProgram(name, { PATH: dirs.join(delimiter) }, "/");
}
