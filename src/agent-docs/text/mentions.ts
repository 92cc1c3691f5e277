import { fencedLines, outline } from "../files/markdown.js";
import { isBuiltIn } from "./built-ins.js";

/** Something that a page says the repository has. */
export interface Mention {
  readonly kind: "path" | "symbol" | "script" | "target";
  readonly name: string;
}

const EXTENSION =
  /\.([cm]?[jt]sx?|jsonc?|ya?ml|toml|mdx?|py|pyi|rs|go|rb|java|kts?|swift|cs|cc|cpp|hpp|[ch]|php|exs?|lua|zig|sh|sql|s?css|html|vue|svelte|proto|graphql|prisma|ini|cfg|xml|gradle|txt)$/;
const SHELL = /^(|sh|bash|zsh|shell|console|terminal)$/;
const CODE_SPAN = /(?<!`)(`+)(?!`)(.{1,300}?)(?<!`)\1(?!`)/g;
const PLACEHOLDER =
  /[\0\n<>{}[\]*$%~|…]|\.\.\.|(^|[^a-z])(foo|bar|baz|xxx+|xyz|my|your|some|path\/to)([^a-z]|$)|^(my|your|some|foo)[A-Z]|^My[A-Z]|Foo|Xx|XX|^(MY|YOUR)_|NNN|YYYY|(^|[/_-])[A-Zx]([/._-]|$)|[a-z][-_]name\b/;
/** Right after these words a name need not exist: it is forbidden, made up, gone, or yet to be made. */
const DISCLAIMER =
  /\b(no|not|never|don['’]t|avoid|instead of|rather than|e\.g\.|for (example|instance)|such as|like|becomes?|(?<=\ban? (\w+ ){1,2})(named|called)|former(ly)?|legacy|removed|creates?|generates|writes|produces)(?![\w'’])/;
/** "Never use `a` or `b`" disclaims both, but "never write without `a`" and "create it with `a`" claim it. */
const BETWEEN =
  /,?( (?!(with|without|through|via|by|in|from|skip|forget|omit|bypass)\b)[\w-]+){0,3}[\s(["]*(§([\s,/]|\bor\b|\band\b)*)*$/;
const NOT_A_CLAIM = new RegExp(`${DISCLAIMER.source}${BETWEEN.source}|[❌✗]`, "i");
/** The same in other languages, before the name or, where the verb comes last, after it. */
const DISCLAIMED_BEFORE =
  /(?:不要|[请請]勿|禁止|避免|不再|而不是|而非|例如|比如|[创創]建|新建|生成|例えば|예를 들어|예:|(?<!\p{L})(?:не используй\p{L}*|вместо|например|созда\p{L}+|nicht|kein\p{L}*|statt|z\. ?B\.|erstelle\p{L}*|pas|jamais|au lieu de|par exemple|créez?|no uses?|nunca|en (?:lugar|vez) de|por e[jx]emplo|não use|em vez de|cr[ei][ae]))(?:使用|用|[调調]用)?[\s,:(、]*(?:§[\s,/、或和]*)*$/iu;
const DISCLAIMED_AFTER =
  /^\s*(?:[はを](?:使わ|使用しな|作成|生成)|ではなく|の代わり|など|[을를은는]? ?(?:사용하지|대신|생성))/u;
const VARIABLE = /\b(?:const|let|var) (\w+)|\b(\w+) :?= /g;

export function findMentions(text: string): Mention[] {
  const fenced = fencedLines(text);
  const lines = text.split("\n");
  const examples = lines.filter((_line, at) => fenced.has(at)).join("\n");
  const variables = new Set([...examples.matchAll(VARIABLE)].map((match) => match[1] ?? match[2]));
  const mentions = lines.flatMap((whole, at) => {
    const language = fenced.get(at);
    const line = whole
      .slice(0, 2000)
      .replace(/\p{Cf}/gu, "")
      .normalize("NFC");
    if (language === undefined) return inProse(line);
    return SHELL.test(language) ? inCommand(line.replace(/(^|\s)#.*/, "")) : inSource(line);
  });
  const { links, imports } = outline(text);
  const targets = [
    ...links.filter((link) => !link.startsWith("/") || EXTENSION.test(link)),
    ...imports.filter((path) => EXTENSION.test(path)),
  ];
  const linked = targets.map((name): Mention => ({ kind: "path", name }));
  const real = [...mentions, ...linked].filter(({ name }) => !PLACEHOLDER.test(name) && !variables.has(name));
  return [...new Map(real.map((mention) => [`${mention.kind} ${mention.name}`, mention])).values()];
}

function inProse(line: string): Mention[] {
  const isClaim = ({ index, 0: name }: RegExpExecArray): boolean => {
    const before = line
      .slice(0, index)
      .replace(CODE_SPAN, "§")
      .replace(/^.*,\s*(use|call|run|see|but)\b|\*/gi, "")
      .slice(-200);
    const after = line.slice(index + name.length);
    return !NOT_A_CLAIM.test(before) && !DISCLAIMED_BEFORE.test(before) && !DISCLAIMED_AFTER.test(after);
  };
  const spans = [...line.matchAll(CODE_SPAN)].filter(isClaim);
  // Where a script has no spaces, its letters end a name, as any foreign punctuation does. Inside a path they do not.
  const bare = line
    .replace(CODE_SPAN, (span) => " ".repeat(span.length))
    .replace(
      /[^\p{ASCII}\p{L}\p{M}…]|[^\p{ASCII}\p{sc=Latin}\p{sc=Cyrillic}\p{sc=Greek}…]+/gu,
      (run, at: number) =>
        /\p{L}/u.test(run) && (line[at - 1] === "/" || line[at + run.length] === "/")
          ? run
          : " ".repeat(run.length),
    );
  const words = [...bare.matchAll(/(?<=^|[\s"*])[\p{L}\p{M}\w./-]+(\(\))?(?=$|[\s,;:)"*])/gu)].filter(
    isClaim,
  );
  return [
    ...spans.flatMap(([, , code = ""]) => inSpan(code.trim())),
    ...words
      .map(([word]) => word.replace(/\.$/, ""))
      .flatMap((word) => (word.endsWith("()") || isFilePath(word) ? inSpan(word) : [])),
    ...[...bare.matchAll(/\bnpm run [\w:-]+/g)].filter(isClaim).flatMap(([run]) => inCommand(run)),
  ];
}

function inSpan(code: string): Mention[] {
  const path = code.replace(/(:\d+([:-]\d+)?|#.*|::.*|:[a-zA-Z_]\w*(\(\))?)$/, "");
  if (/^[\p{L}\w.][\p{L}\p{M}\w./-]*$/u.test(path) && (path.includes("/") || EXTENSION.test(path))) {
    return /^\.[^/]*$|^[\w-]+(\.[\w-]+)*\.(com|org|net|io|dev)\//.test(path)
      ? []
      : [{ kind: "path", name: path }];
  }
  const [, dotted, call] =
    /^(?:new |await )?@?([a-zA-Z_$][\w$]*(?:(?:\.|::|#)[\w$]+)*)(\(.*\);?)?$/.exec(code) ?? [];
  if (dotted === undefined) return inCommand(code);
  const parts = dotted.split(/\.|::|#/);
  if (parts.length > 1 && isBuiltIn(parts[0] ?? "")) return [];
  return parts
    .filter(
      (part, at) =>
        /[a-z\d][A-Z]|[a-zA-Z\d]_[a-zA-Z\d]/.test(part) || (call !== undefined && at === parts.length - 1),
    )
    .filter((part) => !isBuiltIn(part))
    .map((name) => ({ kind: "symbol", name }));
}

function inCommand(command: string): Mention[] {
  const named = (kind: Mention["kind"], pattern: RegExp): Mention[] =>
    [...command.matchAll(pattern)].map(([, name = ""]) => ({ kind, name }));
  return [
    ...named("script", /\b(?:npm|pnpm|yarn|bun) run(?:-script)? (?:-[\w-]+ )?([a-z][\w:-]*)(?=$|[\s;&)])/g),
    ...named("script", /(?:^|[$&;] ?)\s*(?:pnpm|yarn) ([a-z][\w-]*:[\w:-]+)(?=$|[\s;&)])/g),
    ...named("target", /(?:^|[$&;] ?)\s*(?:make|just) ([a-z][\w-]*)(?=$|[\s;&)])/g),
    ...named(
      "path",
      /(?:^|[$&;] ?)\s*(?:(?:node|tsx|npx tsx|bun|bash|sh|python3?|ruby) |(?=\.\/))([\w.-]+\/[\w./-]+)(?=$|\s)/g,
    ),
  ];
}

/** An example may define what it likes, but what it imports from the repository has to be there. */
function inSource(line: string): Mention[] {
  const [, names = "", path = ""] = /^\s*import (?:type )?\{(.*)\} from ["'](\.[^"']*)/.exec(line) ?? [];
  return [...names.split(","), path].flatMap((name) => inSpan(name.trim().replace(/^type | as .*/g, "")));
}

function isFilePath(word: string): boolean {
  return word.includes("/") && EXTENSION.test(word) && !EXTENSION.test(word.split("/")[0] ?? "");
}
