import { emitKeypressEvents, type Key } from "node:readline";
import type { Home } from "../../../store/home.js";
import { peekStore } from "../../../store/store.js";
import { Browser } from "./browser.js";
import { type Address, type Page, readPage } from "./pages.js";

const REFRESH_MS = 1000;
/** The alternate screen, with no cursor and no wrapping, and back. */
const ENTER = "\x1b[?1049h\x1b[?25l\x1b[?7l";
const LEAVE = "\x1b[?7h\x1b[?25h\x1b[?1049l";
const EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 } as const;

/** Shows the night full-screen until the user leaves, and returns the exit code. */
export async function watch(
  home: Home,
  input: NodeJS.ReadStream,
  output: NodeJS.WriteStream,
): Promise<number> {
  // Opened for each read, since the first run may make the store while this waits.
  const browser = new Browser((address: Address): Page => {
    const store = peekStore(home);
    try {
      return readPage(store, address);
    } finally {
      store.close();
    }
  });
  const undo: (() => void)[] = [];
  const listen = <Args extends unknown[]>(
    on: NodeJS.EventEmitter,
    event: string,
    listener: (...args: Args) => void,
  ): void => {
    on.on(event, listener as (...args: unknown[]) => void);
    undo.push(() => on.off(event, listener as (...args: unknown[]) => void));
  };
  try {
    return await new Promise<number>((resolve, reject) => {
      const drawAfter = (change: () => void): void => {
        try {
          change();
          const lines = browser.frame({ columns: output.columns || 80, rows: output.rows || 24 });
          output.write(lines.map((line, row) => `\x1b[${row + 1}H\x1b[2K${line}`).join(""));
        } catch (error) {
          reject(error);
        }
      };
      const reload = (): void => drawAfter(() => browser.reload());
      for (const [signal, code] of Object.entries(EXIT_CODES)) listen(process, signal, () => resolve(code));
      // The terminal has gone, and restoring it may fail too, so this listener stays.
      input.on("error", () => resolve(EXIT_CODES.SIGHUP));
      listen(input, "end", () => resolve(EXIT_CODES.SIGHUP));
      listen(output, "resize", reload);
      listen(input, "keypress", (_text: string, { name = "", ctrl, shift }: Key) => {
        if (ctrl && name === "c") resolve(EXIT_CODES.SIGINT);
        else if (name === "q") resolve(0);
        else drawAfter(() => browser.press(shift && name === "g" ? "G" : name));
      });
      const timer = setInterval(reload, REFRESH_MS);
      undo.push(() => clearInterval(timer));
      emitKeypressEvents(input, { escapeCodeTimeout: 50 } as never);
      input.setRawMode(true).resume();
      output.write(ENTER);
      reload();
    });
  } finally {
    for (const step of undo) step();
    output.write(LEAVE);
    input.setRawMode(false).pause();
  }
}
