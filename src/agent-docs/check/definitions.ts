// What counts as defining a name, judged from one line, in any common language.
import { parse } from "jsonc-parser";
import { z } from "zod";
import type { Hit } from "./word-search.js";

const SOURCE =
  /\.([cm]?[jt]sx?|pyi?|pyx|rs|go|rb|rake|java|kts?|scala|swift|cs|fs|cc|cpp|cxx|hpp|[chm]|mm|php|exs?|erl|lua|zig|dart|sh|bash|ps1|sql|vue|svelte|astro|proto|graphql|prisma|hs|ml|clj|jl|r|pl|sol|tf|nim|groovy)$/i;
const TEST =
  /(^|\/)(tests?|__tests__|specs?|e2e|(__)?fixtures(__)?|testdata)\/|[._-](test|spec)s?\.\w+$|(^|\/)test_|[a-z]Tests?\.\w+$/;
const NOT_OWN =
  /(^|\/)(node_modules|examples?|samples?|vendor|third[_-]party|dist|\.yarn)\/|\.min\.js$|\.d\.ts$/;

export function isSource(path: string): boolean {
  return SOURCE.test(path) && !NOT_OWN.test(path);
}

export function isTest(path: string): boolean {
  return TEST.test(path);
}

export function isComment({ before }: Hit): boolean {
  return /^\s*(\/\/|\/?\*[\s*]|# )|\s(\/\/|#) /.test(before);
}

const DECLARES =
  /\b(function\*?|defp?|defmodule|class|fn|func|fun|type|struct|enum|interface|trait|protocol|module|mod|namespace|object|record|message|model|macro_rules!|define|const|static|TABLE|EXISTS) (self\.|\([^()]{1,80}\) )?["`]?$/;
const VARIABLE = /\b(let|var|val)( mut)? $/;

/**
 * `declared` is a function, type or constant. `named` is a field, a variable or a string, which may as well be
 * a word of some library or service. Null is a mere use.
 */
export function definitionIn(hit: Hit): "declared" | "named" | null {
  const { needle, before, after } = hit;
  if (isComment(hit) || before.endsWith("as const ") || /^\s*(import|from|use|using)\b/.test(before))
    return null;
  const isLocal = /^\s+const $/.test(before);
  if (DECLARES.test(before)) return isLocal ? "named" : "declared";
  if (VARIABLE.test(before)) return /^\s/.test(before) ? "named" : "declared";
  const opensLine = before.trim() === "";
  if (opensLine && /^(:[^=]{1,80})? ?= /.test(after))
    return before === "" || needle === needle.toUpperCase() ? "declared" : "named";
  // A method: modifiers or a type, then the name, and a body or a long list of parameters.
  const lead = before.trim();
  if (
    /^[\w<>[\],.*&?: ]*$/.test(lead) &&
    !/\b(return|new|await|if|else|throw|yield|go|defer|for|while|switch|match|in)\b|\.$/.test(lead)
  ) {
    const hasModifier = /^(public|private|protected|internal|static|async|override|void)\b/.test(lead);
    if (
      /^[(<]/.test(after) &&
      (hasModifier || (after.endsWith("{") && /\)[^(]*$/.test(after) && !/=>|function|func\(/.test(after)))
    )
      return "declared";
  }
  const isField = /^\s*((pub|readonly|private|public|protected|case) )*$|\b(self|this)\.$/.test(before);
  if (isField && /^(\??:(?!:)|,?$| += |\s+[\w*[]\S*(\s+`.*)?$)/.test(after)) return "named";
  const isString = /["']$/.test(before) && /^["']/.test(after);
  return isString || /\benv\.$/.test(before) ? "named" : null;
}

export const MANIFEST = /(^|\/)(package\.json|deno\.jsonc?|composer\.json)$/;
export const MAKEFILE = /(^|\/)(\.?justfile|(gnu)?makefile(\.\w+)?|[^/]*\.(mk|just|mak))$/i;

const names = z.record(z.string(), z.unknown()).transform(Object.keys).catch([]);
const manifestSchema = z.object({
  scripts: names,
  tasks: names,
  dependencies: names,
  devDependencies: names,
  peerDependencies: names,
});

/** Test fixtures hold broken manifests, which declare nothing. */
export function readManifest(text: string): { scripts: string[]; dependencies: string[] } {
  const { data } = manifestSchema.safeParse(parse(text));
  if (data === undefined) return { scripts: [], dependencies: [] };
  return {
    scripts: [...data.scripts, ...data.tasks],
    dependencies: [...data.dependencies, ...data.devDependencies, ...data.peerDependencies],
  };
}

/** The targets of a Makefile or the recipes of a justfile. A pattern or a variable among them stays as it is written. */
export function readTargets(path: string, text: string): string[] {
  const isJust = /just(file)?$/i.test(path);
  return text.split("\n").flatMap((line) => {
    const [, alias] = /^(?:alias|mod\??) ([\w-]+)/.exec(line) ?? [];
    if (isJust) return alias ?? /^@?([\w-]+)(?![\w-])[^:]*:(?!=)/.exec(line)?.[1] ?? [];
    return /^([^\s#:=][^#:=]*):(?!:?=)/.exec(line)?.[1]?.trim().split(/\s+/) ?? [];
  });
}
