import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { type Home, homeAt } from "../store/home.js";
import { readTomlFile } from "../support/data-file.js";
import { UsageError } from "../support/errors.js";
import { kebabCase, shellQuote } from "../support/text.js";
import { findFile } from "../support/text-file.js";
import { openRepository, type Repository } from "../workspace/repository.js";
import { DEFAULTS, fileSchema, flagSchema, type GivenSettings, type Settings } from "./schema.js";
import { FILE_OPTIONS, folderIn, packageFile, SETTINGS_FILE, salvageHome } from "./settings-files.js";

export { SETTINGS_FILE };

const EVALS_NEED_REPO =
  "--evals needs one too, as the place for the docs and their branch: git clone the eval file's repoUrl, and run there.";

/** A repository, its home and its settings: where every command starts. */
export interface Project {
  readonly repo: Repository;
  readonly home: Home;
  readonly settings: Settings;
  readonly settingsFile: string | null;
  /** The settings that the file gave and no flag overrode. */
  readonly fromFile: GivenSettings;
  readonly fromFlags: GivenSettings;
  /** What it means that the command was aimed at a folder below the root. */
  readonly notices: readonly string[];
}

interface OpenOptions {
  /** For commands that need only the home: hears of a broken settings file, which then stops nothing. */
  despiteBrokenFile?(warning: string): void;
}

export async function openProject(
  flags: Readonly<Record<string, unknown>>,
  options: OpenOptions = {},
): Promise<Project> {
  const given = withPathsFrom(process.cwd(), readFlags(flags));
  const repo = await openRepository(resolve(given.repo ?? ".")).catch((error: unknown) => {
    throw given.evals && error instanceof UsageError
      ? new UsageError(`${error.message} ${EVALS_NEED_REPO}`)
      : error;
  });
  const folder = folderIn(repo.root, given.repo ?? ".");
  const own = given.config === undefined ? packageFile(repo.root, folder) : null;
  const rootFile = given.config === "none" ? null : (given.config ?? findFile(repo.root, SETTINGS_FILE));
  const read = (file: string): GivenSettings => readOrSalvage(resolve(file), given, options);
  const fromFile = { ...(rootFile && read(rootFile)), ...(own && runningIn(own.folder, read(own.file))) };
  const settings = withDefaults({ ...fromFile, ...given });
  const project = {
    repo: own ? { ...repo, scope: own.folder } : repo,
    home: homeAt(settings.home ?? join(repo.root, ".nightschool")),
    settings,
    settingsFile: own?.file ?? rootFile,
    fromFile,
    fromFlags: given,
    notices: folder === "" ? [] : [subfolderNotice(repo.root, folder, own)],
  };
  return { ...project, home: { ...project.home, locationFlags: locationFlags(project) } };
}

function subfolderNotice(root: string, folder: string, own: ReturnType<typeof packageFile>): string {
  return own
    ? `${own.file} applies, over any settings at the root. Only commits that change ${own.folder} become tasks. Workspaces hold the whole repository.`
    : `${folder} is a subfolder, so the whole repository ${root} is used, and commands run at its root. To work on that package alone, give it a ${SETTINGS_FILE} of its own.`;
}

/** A package's commands are written for its own folder. */
function runningIn(folder: string, settings: GivenSettings): GivenSettings {
  const inFolder = (command?: string): string | undefined =>
    command && `cd ${shellQuote(folder)} && ${command}`;
  const { initCommand, testCommand } = settings;
  return definedOnly({ ...settings, initCommand: inFolder(initCommand), testCommand: inFolder(testCommand) });
}

function readOrSalvage(
  file: string,
  flags: GivenSettings,
  { despiteBrokenFile }: OpenOptions,
): GivenSettings {
  try {
    return readSettingsFile(file, flags);
  } catch (error) {
    const isMistyped = flags.config !== undefined && !existsSync(file);
    if (!despiteBrokenFile || isMistyped || !(error instanceof UsageError)) throw error;
    const home = flags.home === undefined ? salvageHome(file) : undefined;
    const hint = home ? ", apart from its home" : flags.home ? "" : ". If it names a home, pass --home";
    despiteBrokenFile(`${error.message} Going on without that file${hint}.`);
    return definedOnly({ home });
  }
}

export function readFlags(flags: Readonly<Record<string, unknown>>): GivenSettings {
  const parsed = flagSchema.safeParse(flags);
  if (parsed.data?.expect && parsed.data.prompt === undefined)
    throw new UsageError("--expect needs --prompt: it says what a change for that prompt must do.");
  if (parsed.success) return definedOnly(parsed.data);
  const [issue] = parsed.error.issues;
  throw new UsageError(`--${kebabCase(String(issue?.path[0]))}: ${issue?.message}.`);
}

export function withDefaults(given: GivenSettings): Settings {
  const settings = { ...DEFAULTS, ...given };
  // Where there is one task, or the user chose how many agents work at once, each slot gets an attempt at it.
  const fillsSlots =
    given.gate === "same-task" || (given.parallelism ?? given.prompt ?? given.feature) !== undefined;
  return {
    attemptsPerTask: fillsSlots ? Math.max(2, settings.parallelism) : 2,
    reviewTimeout: Math.max(10_000, 2 * settings.agentTimeout),
    ...settings,
  };
}

/** The flags that lead a later command, typed anywhere, to this project's store. */
export function locationFlags({ repo, home, settings }: Project): string {
  return `--repo ${shellQuote(repo.root)}${settings.home ? ` --home ${shellQuote(home.dir)}` : ""}`;
}

function readSettingsFile(file: string, flags: GivenSettings): GivenSettings {
  const read = readTomlFile(file, fileSchema, FILE_OPTIONS);
  const settings = withPathsFrom(dirname(file), read);
  // A task source named by a flag replaces the file's, whichever kind that is.
  const flagNamesSource = flags.prompt ?? flags.evals ?? flags.features ?? flags.feature ?? flags.commits;
  const replaced = flagNamesSource ? ["evals", ...(flags.feature ? [] : ["features"])] : [];
  return Object.fromEntries(
    Object.entries(settings).filter(([key]) => !(key in flags) && !replaced.includes(key)),
  );
}

function withPathsFrom(dir: string, given: GivenSettings): GivenSettings {
  const at = (path: string | undefined): string | undefined => path && resolve(dir, path);
  return definedOnly({
    ...given,
    home: at(given.home),
    criteria: at(given.criteria),
    policy: at(given.policy),
    features: at(given.features),
    writable: given.writable?.map((path) => resolve(dir, path.replace(/^~(?=\/|$)/, homedir()))),
    evals: given.evals
      ?.flatMap((value) => value.split(",").filter(Boolean))
      .map((path) => resolve(dir, path)),
  });
}

function definedOnly(given: GivenSettings): GivenSettings {
  return Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
}
