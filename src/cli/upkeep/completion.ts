import { z } from "zod";
import { UsageError } from "../../support/errors.js";
import { oneLine } from "../../support/text.js";
import { defineCommand } from "../command.js";

const shellSchema = z.enum(["bash", "zsh"]);

export const completionCommand = defineCommand({
  usage: "completion [shell]",
  summary: "Print tab completion for bash or zsh",
  options: {},
  examples: [
    ["completion bash >> ~/.bashrc", "Set it up for bash"],
    ["completion zsh >> ~/.zshrc", "Set it up for zsh, below compinit"],
  ],
  writes: [],
  spends: false,
  output: z.object({ shell: shellSchema, script: z.string() }),
  async run(flags, allCommands) {
    const asked = flags.shell ?? (process.env.SHELL?.endsWith("zsh") ? "zsh" : "bash");
    const shell = shellSchema.safeParse(asked).data;
    if (!shell)
      throw new UsageError(`There is no completion for "${oneLine(String(asked), 40)}". Name bash or zsh.`);
    const { completionScript } = await import("./completion-script.js");
    const script = completionScript(shell, allCommands);
    return { json: { shell, script }, text: script };
  },
});
