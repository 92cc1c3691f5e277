import { readdirSync, readFileSync } from "node:fs";
import { DOC_LOADING } from "../../src/agents/presets/all.js";
import { COMMANDS } from "../../src/cli/commands.js";
import { flagSchema, GROUPS } from "../../src/settings/schema.js";
import { packagePath } from "../../src/support/package.js";
import { kebabCase } from "../../src/support/text.js";

const code = (text: string): string => `\`${text}\``;
const prose = (text: string): string => text.replace(/[|*<]/g, "\\$&");

function table(head: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(" | ")} |`;
  return [line(head), `|${"---|".repeat(head.length)}`, ...rows.map(line)].join("\n");
}

function flags(): string {
  const groups = Object.entries(GROUPS).map(([title, names]) => {
    const rows = names.map((name) => {
      const [, meaning = "", usual = ""] =
        /^(.*?)(?: \[(.*)\])?$/.exec(flagSchema.shape[name].unwrap().description ?? "") ?? [];
      return [code(`--${kebabCase(name)}`), prose(meaning), prose(usual)];
    });
    return table([title, "Meaning", "Default"], rows);
  });
  return groups.join("\n\n");
}

function commands(): string {
  return table(
    ["Command", "Does", "Spends"],
    COMMANDS.map(({ usage, summary, spends }) => [code(usage), prose(summary), spends ? "Yes" : ""]),
  );
}

function loading(): string {
  const groups = (lists: readonly (readonly string[])[]): string =>
    lists.map((files) => files.map(code).join(", ")).join("; else ");
  const rows = Object.entries(DOC_LOADING).map(
    ([name, { entryFiles, nestedFiles, rules, otherRules, skillFolders, setting, importDepth }]) => [
      code(name),
      groups(entryFiles),
      groups(nestedFiles),
      [
        importDepth > 0 && "`@` imports",
        ...[rules?.folder, ...otherRules.map(({ folder }) => folder), ...skillFolders, setting?.files[0]].map(
          (path) => path && code(path),
        ),
      ]
        .filter(Boolean)
        .join(", "),
    ],
  );
  return table(["Agent", "At the start", "In a folder that it touches", "Also through"], rows);
}

const TABLES: Readonly<Record<string, () => string>> = { flags, commands, loading };

/** Each page that holds a generated table, as it should be. */
export function generatedPages(): { file: string; text: string }[] {
  const marked = /(<!-- generated: (\w+) -->\n)[\s\S]*?(<!-- end -->)/g;
  return readdirSync(packagePath("docs"))
    .filter((name) => name.endsWith(".md"))
    .flatMap((name) => {
      const file = packagePath("docs", name);
      const text = readFileSync(file, "utf8");
      if (!text.match(marked)) return [];
      return {
        file,
        text: text.replace(marked, (_all, open, kind, close) => `${open}${TABLES[kind]?.()}\n${close}`),
      };
    });
}
