// Globs come from models and from repositories. Made into a regular expression, `*?*?*?…` takes exponential
// time. So this follows all the places that a match may have reached at once, and never goes back.

/** From the places in a path at which a part of the glob may start, in order, to those at which it may end. */
type Step = (path: string, starts: readonly number[]) => readonly number[];

/** A group that lies deeper is plain text, as is a repeated or negated one inside another. */
const MOST_NESTED = 8;
const TOKEN = /\\.|\*+(?!\()|[@?*+!]?\(|\[[!^]?[^\]/]{1,100}\]|\{\w\.\.\w\}|./gsu;

/** Takes `*`, `**`, `?`, `[a-z]`, `{a,b}` and extglobs such as `+(a|b)`. Wildcards match a leading dot too. */
export function globMatcher(glob: string): (path: string) => boolean {
  const tokens = glob.replace(/^\.\//, "").match(TOKEN) ?? [];
  const step = new Parser(tokens).sequence(0, tokens.length, 0, false);
  return (path) => step(path, [0]).includes(path.length);
}

class Parser {
  /** By the position of each bracket that is closed: those of its separators, and of its closing one. */
  private readonly groups = new Map<number, number[]>();

  constructor(private readonly tokens: readonly string[]) {
    const open: { at: number; isBrace: boolean; cuts: number[] }[] = [];
    for (const [at, token] of tokens.entries()) {
      const group = open.at(-1);
      if (/^(\{|[@?*+!]?\()$/.test(token)) open.push({ at, isBrace: token === "{", cuts: [] });
      else if (group && token === (group.isBrace ? "," : "|")) group.cuts.push(at);
      else if (group && token === (group.isBrace ? "}" : ")")) {
        open.pop();
        // `{id}` and `(shop)` are names.
        if (group.cuts.length > 0 || tokens[group.at]?.length === 2)
          this.groups.set(group.at, [...group.cuts, at]);
      }
    }
  }

  sequence(from: number, to: number, depth: number, isRepeated: boolean): Step {
    const { tokens } = this;
    const steps: Step[] = [];
    for (let at = from; at < to; at++) {
      const token = tokens[at] ?? "";
      const cuts = this.groups.get(at);
      const repeats = /^[*+!]\($/.test(token);
      const isDeep = token.startsWith("**") && (at === from || tokens[at - 1] === "/");
      if (cuts !== undefined && depth < MOST_NESTED && !(repeats && isRepeated)) {
        const starts = [at, ...cuts];
        const options = cuts.map((cut, n) =>
          this.sequence((starts[n] ?? at) + 1, cut, depth + 1, isRepeated || repeats),
        );
        steps.push(groupOf(token, either(options)));
        at = cuts.at(-1) ?? at;
      } else if (token === "/" && at + 2 === to && tokens[at + 1] === "**") {
        steps.push(either([stay, chain([literal("/"), anything])]));
        at++;
      } else if (isDeep && at + 1 < to && tokens[at + 1] === "/") {
        steps.push(either([stay, chain([anything, literal("/")])]));
        at++;
      } else steps.push(isDeep && (at + 1 === to || tokens[at + 1] === ".") ? anything : stepOf(token));
    }
    return chain(steps);
  }
}

function stepOf(token: string): Step {
  if (/^\*+$/.test(token)) return withinName;
  if (token === "?") return oneOf(/[^/]/);
  if (token.startsWith("\\")) return literal(token.slice(1));
  if (token.length < 3 || !/^[[{]/.test(token)) return literal(token);
  const members = token
    .slice(1, -1)
    .replace(/^!/, "^")
    .replace(/^(\w)\.\.(\w)$/, "$1-$2");
  try {
    // `[id].tsx` is also a name.
    return either([literal(token), oneOf(new RegExp(`(?!/)[${members}]`))]);
  } catch {
    return literal(token);
  }
}

function groupOf(opening: string, inner: Step): Step {
  if (opening === "?(") return either([stay, inner]);
  if (opening === "+(") return chain([inner, repeated(inner)]);
  if (opening === "*(") return repeated(inner);
  if (opening !== "!(") return inner;
  return (path, starts) =>
    inOrder(
      starts.flatMap((start) => {
        const barred = new Set(inner(path, [start]));
        return withinName(path, [start]).filter((end) => !barred.has(end));
      }),
    );
}

const stay: Step = (_path, starts) => starts;

const anything: Step = (path, [first]) =>
  first === undefined ? [] : Array.from({ length: path.length - first + 1 }, (_, n) => first + n);

const withinName: Step = (path, starts) => {
  const ends: number[] = [];
  for (const start of starts) {
    if (start <= (ends.at(-1) ?? -1)) continue;
    for (let at = start; at === start || (at <= path.length && path[at - 1] !== "/"); at++) ends.push(at);
  }
  return ends;
};

function literal(text: string): Step {
  return (path, starts) => starts.filter((at) => path.startsWith(text, at)).map((at) => at + text.length);
}

function oneOf(chars: RegExp): Step {
  return (path, starts) => starts.filter((at) => chars.test(path.charAt(at))).map((at) => at + 1);
}

function chain(steps: readonly Step[]): Step {
  return (path, starts) => {
    let places = starts;
    for (const step of steps) {
      if (places.length === 0) break;
      places = step(path, places);
    }
    return places;
  };
}

function either(options: readonly Step[]): Step {
  return (path, starts) => inOrder(options.flatMap((option) => option(path, starts)));
}

function repeated(inner: Step): Step {
  return (path, starts) => {
    const reached = new Set(starts);
    for (let fresh = starts; fresh.length > 0; )
      fresh = inner(path, fresh).filter((at) => !reached.has(at) && reached.add(at));
    return inOrder([...reached]);
  };
}

function inOrder(places: readonly number[]): number[] {
  return [...new Set(places)].sort((a, b) => a - b);
}
