// Fields that eval files and features files share.
import { z } from "zod";

export const LARGEST_TASK_FILE = 200 * 2 ** 20;

export const words = z.string().trim().min(1, "must not be empty");
export const taskId = z.union([words, z.number().transform(String)], "must be a name, such as add-search");
export const commitSha = z
  .string()
  .trim()
  .toLowerCase()
  .regex(/^[0-9a-f]{7,64}$/, "must be a commit's sha: 7 to 64 hexadecimal digits");
