import { z } from "zod";
import { DOC_LOADING } from "../../agents/presets/all.js";
import { flagSchema } from "../../settings/schema.js";
import { kebabCase, shellQuote } from "../../support/text.js";
import { type Command, nameOf } from "../command.js";

const AGENT_FLAGS = ["agent", "reviewers", "writer", "writer-fallback"];

/** The script holds every word, so pressing Tab never starts the program. */
export function completionScript(shell: "bash" | "zsh", commands: readonly Command[]): string {
  // Sets `offer` from the command, the word before the cursor and the word under it. Empty means file names.
  const choose = `  case "$name:$previous:$current" in
    nightschool:*) offer=${words([...commands.map(nameOf), "--help", "--version"])} ;;
${commands
  .flatMap(casesOf)
  .map((line) => `    ${line} ;;`)
  .join("\n")}
  esac`;
  if (shell === "bash") {
    return `_nightschool() {
  local name=\${COMP_WORDS[1]} previous=\${COMP_WORDS[COMP_CWORD-1]} current=\${COMP_WORDS[COMP_CWORD]} offer=
  [ "$COMP_CWORD" = 1 ] && name=nightschool
${choose}
  COMPREPLY=($(compgen -W "$offer" -- "$current"))
}
complete -o default -F _nightschool nightschool
`;
  }
  return `_nightschool() {
  local name=\${words[2]} previous=\${words[CURRENT-1]} current=\${words[CURRENT]} offer=
  (( CURRENT == 2 )) && name=nightschool
${choose}
  compadd -- \${=offer} || _files
}
compdef _nightschool nightschool
`;
}

function casesOf(command: Command): string[] {
  const name = nameOf(command);
  const options = Object.entries(command.options).filter(([, { hidden }]) => !hidden);
  const flags = options.map(([flag, option]) => (option.default === true ? `--no-${flag}` : `--${flag}`));
  const values = options.flatMap(([flag, { choices }]) => {
    const offered = choices?.map(String) ?? valuesOfSetting(flag);
    return offered.length > 0 ? [`${name}:--${flag}:*) offer=${words(offered)}`] : [];
  });
  return [...values, `${name}:*:-*) offer=${words([...flags, "--json", "--help"])}`];
}

function valuesOfSetting(flag: string): string[] {
  if (AGENT_FLAGS.includes(flag)) return Object.keys(DOC_LOADING);
  const schema = Object.entries(flagSchema.shape)
    .find(([key]) => kebabCase(key) === flag)?.[1]
    .unwrap();
  return schema instanceof z.ZodEnum ? schema.options.map(String) : [];
}

function words(list: readonly string[]): string {
  return shellQuote(list.join(" "));
}
