import { asModule, asPath, inCommand, inExpression, type Named, pathsAmong } from "./names.js";

const SHELL = /^(sh|bash|zsh|shell|console|terminal|powershell)$/;
const PLAIN = /^(|text|txt|plain(text)?|tree)$/;
/** These hold data, output or the text of another document. */
const NOT_CODE = /^(markdown|md|diff|json[cl5]?|ya?ml|toml|ini|xml|html|css|csv|log|http|gitignore)$/;
const DEFINES =
  /\b(?:def|class|function|fn|func|type|struct|enum|interface) (\w+)|\b(?:const|let|var|val) (\w+)|\b(\w+) :?= /g;
const BRANCH = /^([\s│|]*(?:[├└][─-]+|[|`+]--) ?|\s*)([\w.@[(][\w./@[\]()+-]*)(?=$|\s)/;

interface Block {
  /** Each with its line in the block, from 0. */
  readonly named: [number, Named][];
  /** An example may define what it likes. */
  readonly defined: string[];
}

export function inCodeBlock(lines: readonly string[], language: string): Block {
  if (NOT_CODE.test(language)) return { named: [], defined: [] };
  const isTree = (PLAIN.test(language) || SHELL.test(language)) && isDrawnTree(lines);
  const branches = isTree ? inTree(lines) : [];
  const found = lines.map((line, at) => [
    ...(branches[at] ?? []),
    ...(isTree ? inExpression(line.replace(BRANCH, "")) : inLine(line, language)),
  ]);
  const definitions = [...lines.join("\n").matchAll(DEFINES)];
  const declared = new Set(definitions.flatMap(([, name]) => name ?? []));
  const variables = new Set(definitions.flatMap(([, , variable, assigned]) => variable ?? assigned ?? []));
  return {
    named: found.flatMap((names, at) =>
      names
        .filter(({ name }) => !variables.has(name) || name === name.toUpperCase())
        .map((named): [number, Named] => [
          at,
          declared.has(named.name) ? { ...named, isShown: true } : named,
        ]),
    ),
    defined: [...declared, ...variables],
  };
}

function inLine(line: string, language: string): Named[] {
  if (SHELL.test(language) || PLAIN.test(language)) {
    const command = line.replace(/(^|\s)#.*/, "");
    return [...inCommand(command), ...inExpression(command)];
  }
  const [code = "", comment = ""] = line.split(/(?:^|\s)(?:\/\/|#) /, 2);
  return [...inImport(code), ...inExpression(code), ...pathsAmong(comment)];
}

/** What an example imports from the repository has to be there. */
function inImport(code: string): Named[] {
  const [, module, listed = ""] = /^\s*from ([\w.]+) import \(?([\w, ]*)/.exec(code) ?? [];
  const [, braced = "", path] =
    /^\s*(?:import (?:type )?(?:\{([^{}]*)\}|\w+)|\}) from ["']([^"']+)/.exec(code) ?? [];
  const from = module ?? path;
  if (from === undefined) return [];
  const isRelative = path?.startsWith(".") === true;
  const names = (module === undefined ? braced : listed)
    .split(",")
    .map((name) => name.trim().replace(/^type | as .*/g, ""))
    .filter((name) => /^\w+$/.test(name))
    .map((name): Named => ({ kind: "symbol", name, isSure: isRelative, from }));
  if (module !== undefined) return [...names, ...asModule(module)];
  const file = isRelative || /^[@~]\//.test(from) ? asPath(from.replace(/^[@~]\//, "")) : [];
  return [...names, ...file.map((named) => ({ ...named, isSure: named.isSure && isRelative, from }))];
}

function isDrawnTree(lines: readonly string[]): boolean {
  return lines.some((line) => /[├└]─+ ?[\w.-]+[./]|[|`]-- \S|^\s*[\w.-]+\/(\s|$)/.test(line));
}

/** Each branch as a path. The tree's top is left off, since it is often the name of the clone. */
function inTree(lines: readonly string[]): Named[][] {
  const above: { indent: number; name: string }[] = [];
  return lines.map((line) => {
    const [, lead = "", written] = BRANCH.exec(line) ?? [];
    if (written === undefined) return [];
    while ((above.at(-1)?.indent ?? -1) >= lead.length) above.pop();
    const parents = above.map(({ name }) => name);
    above.push({ indent: lead.length, name: written.replace(/\/$/, "") });
    if (!/[./]/.test(written) || /^\.+$/.test(written)) return [];
    return [{ kind: "path", name: [...parents.slice(1), written].join("/"), isSure: false, written }];
  });
}
