/** Where a program runs. */
export interface Place {
  /** The working folder. */
  readonly dir: string;
  /** A private folder outside `dir`, for prompt files and temporary files. */
  readonly scratchDir: string;
}

export interface ProcessRequest {
  readonly argv: readonly string[];
  readonly place: Place;
  /** The whole environment. Nothing else is inherited. */
  readonly env: Readonly<Record<string, string>>;
  /** Written to standard input, which is closed in any case. */
  readonly input?: string;
  readonly timeoutMs: number;
  readonly signal?: AbortSignal;
  /** Sent first when the program must stop, a grace period before SIGKILL. Default: SIGTERM. */
  readonly stopSignal?: "SIGINT" | "SIGTERM";
  /** Sees each line of standard output as it arrives. */
  readonly onLine?: (line: string) => void;
  /** What the sandbox lets the program write besides its place, such as an agent's own state. */
  readonly writable?: readonly string[];
  /** What the sandbox lets it read even inside a hidden folder, such as its own script. */
  readonly readable?: readonly string[];
  /** The part of `argv` that the user wrote, if not all. What it names in the machine's /tmp stays in view. */
  readonly userWords?: readonly string[];
}

export interface ProcessResult {
  readonly ending: "exited" | "timed-out" | "aborted" | "not-started";
  /** Null when a signal ended the program, or it never started. */
  readonly exitCode: number | null;
  /** The start and the end of the stream, when it was longer than the cap. */
  readonly stdout: string;
  readonly stderr: string;
  readonly durationMs: number;
  /** If the program failed over a path that the sandbox refused: a sentence with that path and the fix. */
  readonly denial?: string | undefined;
}

/** Starts every program that nightschool does not trust. When `run` returns, none of its processes is left. */
export interface Launcher {
  run(request: ProcessRequest): Promise<ProcessResult>;
}
