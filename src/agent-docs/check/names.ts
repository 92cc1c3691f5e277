// What a code span or a command names.
import type { Finding } from "../../model/finding.js";
import { isBuiltIn, isGlobal } from "./built-ins.js";

export interface Named {
  readonly kind: Extract<Finding["kind"], "path" | "link" | "import" | "symbol" | "script" | "target">;
  readonly name: string;
  /** By its form it can be nothing else. Otherwise it counts only if the history knows it. */
  readonly isSure: boolean;
  /** For `a.b`, the `a`. */
  readonly owner?: string | undefined;
  /** For a path that the doc writes as a dotted module, or as a branch of a drawn tree: what it writes. */
  readonly written?: string;
  /** For a name that an example imports: from where. */
  readonly from?: string;
  /** The code block declares it: as an example, or to show a real declaration. */
  readonly isShown?: boolean;
}

export const EXTENSION =
  /\.([cm]?[jt]sx?|jsonc?|ya?ml|toml|md[xc]?|rst|py|pyi|rs|go|rb|erb|java|kts?|swift|cs|cc|cpp|hpp|[ch]|php|exs?|lua|zig|dart|scala|sh|ps1|sql|s?css|html|vue|svelte|astro|proto|graphql|prisma|ini|cfg|xml|gradle|txt)$/;
const PLACEHOLDER =
  /[\0\n<>{}*$%~|…]|\.\.\.|(^|[^a-z])(foo|bar|baz|xxx+|xyz|my|your|some|path\/to)([^a-z]|$)|^(my|your|some|foo)[A-Z]|^(My|Some|Your)[A-Z]|^Something|Foo|NameHere|Xx|XX|^(MY|YOUR)_|NNN|YYYY|(^|[/_-])[A-Zx]([/._-]|$)|(^|\/)\[[\w-]+\]\./;
/** Real code has such names too, so only the history can tell. */
const MAY_BE_PLACEHOLDER = /[a-z][-_]name(\b|_)|(^|[/_-])(new|example|sample)[-_A-Z]|(^|\/)(my|your)[a-z]|\[/;

export function isPlaceholder({ name, kind }: Named): boolean {
  return kind === "link" ? /[\0\n<>{}*$|…]|\.\.\.|path\/to/.test(name) : PLACEHOLDER.test(name);
}

export function isCompound(name: string): boolean {
  return /[a-z\d][A-Z]|[a-zA-Z\d]_[a-zA-Z\d]|[A-Z]{2}[a-z]{2}/.test(name);
}

/** Three words or more are not the same by chance. */
export function isLong(name: string): boolean {
  return name.split(/_|(?<=[a-z\d])(?=[A-Z])/).filter(Boolean).length >= 3;
}

export function asPath(code: string): Named[] {
  const name = code.replace(/(:\d+([:-]\d+)?|#.*|::.*|:[a-zA-Z_]\w*(\(\))?)$/, "");
  // Of a pattern, only the folders before its first wildcard are named.
  const [, folder] = /^([\w.-]+\/[\w./-]*?)(?<=\/)[\w.-]*(?:[*<{]|\[[\w-]+\]\.)\S*$/.exec(name) ?? [];
  if (folder !== undefined) return [{ kind: "path", name: folder, isSure: false }];
  if (!/^[\p{L}\w./][\p{L}\p{M}\w./()[\]+@-]*$/u.test(name) || /\(\)|^\/\//.test(name)) return [];
  if (/^[\w-]+(\.[\w-]+)*\.(com|org|net|io|dev)\//.test(name) || /^\.*\/*$/.test(name)) return [];
  if (!name.includes("/")) {
    if (/[([]/.test(name)) return [];
    if (/^(\.[\w.-]{4,}|\w*[a-z]file(\.\w+)?)$/.test(name) && /^[.A-Z]/.test(name))
      return [{ kind: "path", name, isSure: false }];
    if (!EXTENSION.test(name) || name.startsWith(".")) return [];
  }
  if (name.startsWith("/") && !EXTENSION.test(name) && !name.endsWith("/")) return [];
  return [{ kind: "path", name, isSure: !name.startsWith("/") && !MAY_BE_PLACEHOLDER.test(name) }];
}

export function inSpan(code: string): Named[] {
  const path = asPath(code.replace(/^@(?=.*\.\w+$)/, ""));
  const [, inFile] = /\.\w+::?([a-zA-Z_]\w*)(\(\))?$/.exec(code) ?? [];
  if (path.length > 0) return [...path, ...(inFile === undefined ? [] : inExpression(inFile))];
  const [, dotted, call] =
    /^(?:new |await )?[@.<]?([a-zA-Z_$][\w$]*(?:(?:\.|::|#)[\w$]+)*)(?:(\(.*\);?)| ?\/?>|[!?])?$/.exec(
      code,
    ) ?? [];
  if (dotted === undefined) return [...inCommand(code), ...inExpression(code)];
  const parts = dotted.split(/\.|::|#/);
  if (parts.length > 1 && isGlobal(parts[0] ?? "")) return [];
  const symbols = parts.flatMap((name, at): Named[] => {
    const isCalled = call !== undefined && at === parts.length - 1;
    const isSure = (isCompound(name) || isCalled) && !MAY_BE_PLACEHOLDER.test(name) && !/^[.<]/.test(code);
    const isName = isCompound(name) || isCalled || name.length > 4 || at > 0;
    return isName && !isBuiltIn(name) ? [{ kind: "symbol", name, isSure, owner: parts[at - 1] }] : [];
  });
  const file: Named[] = /^[\w-]+\.[a-z]{2,10}$/.test(code)
    ? [{ kind: "path", name: code, isSure: false }]
    : [];
  return [...symbols, ...file, ...asModule(dotted), ...inExpression(call ?? "")];
}

/** `a.b.c` may be the file `a/b/c.py`. */
export function asModule(dotted: string): Named[] {
  if (!/^[a-z_]\w*(\.[a-z_]\w*)+$/.test(dotted)) return [];
  return [{ kind: "path", name: dotted.replaceAll(".", "/"), isSure: false, written: dotted }];
}

/** The names in a piece of code that could be the repository's. Strings are left out. */
export function inExpression(code: string): Named[] {
  const bare = code.replace(/"[^"]*"|'[^']*'/g, '""');
  return [...bare.matchAll(/(?<![\w$/-])(?:(\w+)(?:\.|::))?([a-zA-Z_]\w*)(?![\w/-])(?=(\(?))/g)].flatMap(
    ([, owner, name = "", call]): Named[] => {
      if (EXTENSION.test(`.${name}`) || (owner !== undefined && isGlobal(owner))) return [];
      const named: Named[] = [
        { kind: "symbol", name: owner ?? "", isSure: false },
        { kind: "symbol", name, isSure: false, owner },
      ];
      return named.filter(
        (one) =>
          (isCompound(one.name) || (one.owner !== undefined && (call !== "" || /^[A-Z]/.test(name)))) &&
          !isBuiltIn(one.name),
      );
    },
  );
}

const START = String.raw`(?:^|[$&(] ?|;(?!\s*just ))\s{0,20}(?:\w+=\S* ){0,4}`;
const END = String.raw`(?=$|[\s;&)])`;
const SCRIPT = String.raw`([a-z][\w:.-]*\w)${END}`;
const FLAGS = String.raw`(?:(?:--filter|-F|--prefix|--cwd|-C|--dir|-w|--workspace|workspace) [^\s-]\S* |-[\w=@/.-]+ ){0,4}`;
/** Package managers run their own commands, and the programs of dependencies, as they run scripts. */
const OWN_COMMANDS =
  /^(install|add|remove|update|upgrade|run|exec|dlx|link|publish|pack|audit|outdated|create|init|why|list|version|prune|rebuild|setup|deploy|patch|dedupe|workspace)$/;
const COMMANDS: readonly (readonly [Named["kind"], boolean, RegExp])[] = [
  ["script", true, new RegExp(String.raw`\b(?:npm|pnpm) ${FLAGS}run(?:-script)? ${FLAGS}${SCRIPT}`, "g")],
  ["script", true, new RegExp(String.raw`\b(?:pnpm|yarn|bun) ${FLAGS}(?:run )?(?=[\w-]+:\w)${SCRIPT}`, "g")],
  ["script", true, new RegExp(String.raw`\bdeno task ${SCRIPT}`, "g")],
  [
    "script",
    false,
    new RegExp(
      String.raw`\b(?:pnpm|yarn|bun(?! (?:test|build)${END})|composer) ${FLAGS}(?:run )?${SCRIPT}`,
      "g",
    ),
  ],
  ["script", false, new RegExp(String.raw`\bnpm (test|start)${END}`, "g")],
  [
    "target",
    true,
    new RegExp(
      String.raw`${START}(?:make|just) (?:-C \S+ |-j\d* )?(?!(?:sure|an?|the|it|changes)\b)([a-z][\w-]*)${END}`,
      "g",
    ),
  ],
  [
    "path",
    true,
    new RegExp(
      String.raw`${START}(?:(?:node|tsx|npx tsx|bun|bash|sh|python3?|ruby) |(?=\./))([\w.-]+/[\w./-]+)(?=$|\s)`,
      "g",
    ),
  ],
];

export function inCommand(command: string): Named[] {
  const run = COMMANDS.flatMap(([kind, isSure, pattern]) =>
    [...command.matchAll(pattern)]
      .filter(
        ([whole, name = ""]) =>
          kind !== "script" || isSure || whole.includes(" run ") || !OWN_COMMANDS.test(name),
      )
      .map(([, name = ""]): Named => ({ kind, name, isSure: isSure && !MAY_BE_PLACEHOLDER.test(name) })),
  );
  const [, module = ""] = /\bpython3? -m (?:unittest )?([\w.]+)/.exec(command) ?? [];
  // What a command makes or removes need not be there.
  const read = command.replace(/(>|\b(mkdir|touch|rm|tee|mv)\b|\s(-o|--out(put)?)\b)[^&;|]*/g, "");
  return [...run, ...asModule(module), ...pathsAmong(read)];
}

/** Words that look like paths. */
export function pathsAmong(text: string): Named[] {
  return text
    .split(/[\s"'`=,;]+/)
    .flatMap((word) => (/[./]/.test(word) ? asPath(word.replace(/^\(|(\/\.\.\.|[.:)])$/g, "")) : []))
    .filter(({ name }) => name.includes("/") || EXTENSION.test(name))
    .map((named) => ({ ...named, isSure: false }));
}
