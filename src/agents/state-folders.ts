import { join } from "node:path";

export type Env = Readonly<Record<string, string | undefined>>;

export const XDG_FOLDERS = {
  XDG_DATA_HOME: ".local/share",
  XDG_STATE_HOME: ".local/state",
  XDG_CACHE_HOME: ".cache",
  XDG_CONFIG_HOME: ".config",
};

export const xdg = (env: Env, home: string, name: keyof typeof XDG_FOLDERS, program: string): string =>
  join(env[name] || join(home, XDG_FOLDERS[name]), program);

/** The login's file is named too, since it may be a link that leads out of the folder. On a Mac it is in the Keychain. */
export const withLogin = (folder: string, file: string, home: string): string[] => [
  folder,
  join(folder, file),
  ...(process.platform === "darwin" ? [join(home, "Library/Keychains")] : []),
];
