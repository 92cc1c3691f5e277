import { decodeUnicode } from "../support/decode.js";
import { shellQuote } from "../support/text.js";
import { listFilesAt, type Repository, readFileAt } from "../workspace/repository.js";

/** A folder as HEAD has it, since a workspace has only committed files. */
export interface Folder {
  readonly files: ReadonlySet<string>;
  /** An empty text for a file that is not there. */
  read(path: string): Promise<string>;
}

/** Gives the folder at a prefix, which is empty or ends in a slash. */
export async function foldersAtHead(repo: Repository): Promise<(prefix: string) => Folder> {
  const paths = await listFilesAt(repo.root, repo.head);
  return (prefix) => {
    const files = new Set(
      paths.filter((path) => path.startsWith(prefix)).map((path) => path.slice(prefix.length)),
    );
    return {
      files,
      async read(path) {
        const bytes = files.has(path) ? await readFileAt(repo.root, repo.head, prefix + path) : null;
        if (bytes === null) return "";
        // The names that matter are ASCII, so any code page will do.
        const { text, fault } = decodeUnicode(bytes);
        return fault === null ? text : bytes.toString("latin1");
      },
    };
  };
}

/** The command that `detect` finds for the root, or failing that for the package in `folder`. */
export async function detectAtHead(
  repo: Repository,
  folder: string,
  detect: (folder: Folder) => Promise<string | null>,
): Promise<string | null> {
  const below = await foldersAtHead(repo);
  const atRoot = await detect(below(""));
  if (atRoot !== null || folder === "") return atRoot;
  const inFolder = await detect(below(`${folder}/`));
  return inFolder && `cd ${shellQuote(folder)} && ${inFolder}`;
}
