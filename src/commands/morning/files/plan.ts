import { createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";
import { z } from "zod";
import { decode, withLf } from "../../../agent-docs/files/encoding.js";
import { printable } from "../../../support/text.js";

const pathInside = z
  .string()
  .refine(
    (path) => path.split("/").every((part) => !/^(\.{0,2}|\.git)$/i.test(part)),
    "must stay inside the repository",
  );

/** Changes to the work tree, as plain JSON. Stored, the plan of an apply is its receipt. */
export const planSchema = z.object({
  /** Bytes are in base64, and null means that there is no file. */
  files: z.array(
    z.object({
      path: pathInside,
      before: z.base64().nullable(),
      after: z.base64().nullable(),
      /** The permissions that the file had, for when it is brought back. */
      mode: z.number().int().nullable(),
    }),
  ),
  /** The folders that the files need and that did not exist. */
  newFolders: z.array(pathInside),
  /** The folders to remove at the end, if they are empty. */
  oldFolders: z.array(pathInside),
});

export type FilePlan = z.infer<typeof planSchema>;
export type FileChange = FilePlan["files"][number];

/** A unified diff for people to read: decoded, with LF line ends, and safe to print. */
export function planDiff(plan: FilePlan): string {
  const textOf = (base64: string | null): string => withLf(decode(Buffer.from(base64 ?? "", "base64")).text);
  const patches = plan.files.map(({ path, before, after }) =>
    createTwoFilesPatch(
      before === null ? "/dev/null" : `a/${path}`,
      after === null ? "/dev/null" : `b/${path}`,
      textOf(before),
      textOf(after),
      undefined,
      undefined,
      { context: 3, headerOptions: FILE_HEADERS_ONLY },
    ),
  );
  return printable(patches.join(""));
}
