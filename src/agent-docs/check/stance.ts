// Whether the words round a name say that the repository has it.

export const CODE_SPAN = /(?<!`)(`+)(?!`)(.{1,300}?)(?<!`)\1(?!`)/g;

/** `example` may be made up or real. `denied` need not exist: it is forbidden, gone, or yet to be made. */
export type Stance = "claim" | "example" | "denied";

const DENIES = String.raw`no|not( in| from| under)?|never|don['’]t|avoid|instead of|rather than|becomes?|(?<=\ban? (\w+ ){1,2})(named|called)|former(ly)?|legacy|old|remov(ed|ing)|deleted|replaced|renamed|was|creates?|generates|writes|produces`;
const GIVES_EXAMPLE = String.raw`e\.g\.|for (example|instance)|examples?( \w+)?:|such as|like`;
/** "Never use `a` or `b`" denies both, but "never write without `a`" and "create it with `a`" claim it. */
const BETWEEN = String.raw`(?![\w'’]),?( (?!(with|without|through|via|by|in|from|skip|forget|omit|bypass|edit|modify)\b)[\w-]+){0,3}[\s(["]*(§([\s,/]|\bor\b|\band\b)*)*$`;
const DENIED = new RegExp(String.raw`\b(${DENIES})${BETWEEN}|[❌✗]`, "i");
const EXAMPLE = new RegExp(String.raw`\b(${GIVES_EXAMPLE})${BETWEEN}`, "i");
/** The same in other languages, before the name or, where the verb comes last, after it. */
const DENIED_BEFORE =
  /(?:不要|[请請]勿|禁止|避免|不再|而不是|而非|例如|比如|[创創]建|新建|生成|例えば|예를 들어|예:|(?<!\p{L})(?:не используй\p{L}*|вместо|например|созда\p{L}+|nicht|kein\p{L}*|statt|z\. ?B\.|erstelle\p{L}*|pas|jamais|au lieu de|par exemple|créez?|no uses?|nunca|en (?:lugar|vez) de|por e[jx]emplo|não use|em vez de|cr[ei][ae]))(?:使用|用|[调調]用)?[\s,:(、]*(?:§[\s,/、或和]*)*$/iu;
const DENIED_AFTER =
  /^\s*(?:[はを](?:使わ|使用しな|作成|生成)|ではなく|の代わり|など|[을를은는]? ?(?:사용하지|대신|생성))/u;

/** Of the name that stands on `line` from `start` to `end`. */
export function stanceAt(line: string, start: number, end: number): Stance {
  const before = line
    .slice(0, start)
    .replace(CODE_SPAN, "§")
    .replace(/^.*,\s*(use|call|run|see|but)\b|\*/gi, "")
    .slice(-200);
  if (DENIED.test(before) || DENIED_BEFORE.test(before) || DENIED_AFTER.test(line.slice(end)))
    return "denied";
  return EXAMPLE.test(before) ? "example" : "claim";
}

const OF_THE_PAST =
  /\b((was|were|been|is|are|now|got) (\w+ )?(removed|deleted|renamed|replaced|retired|dropped|gone|moved|merged|split)|(renamed|moved|migrated|extracted|ported|refactored) from|renamed to|still (contains|has)|no longer|used to (be|live|have)|formerly|previously|replaces|supersede[sd]|(?<!(will|to|may) be )deprecated|obsolete|(does not|doesn['’]t|do not|don['’]t|not yet) exist|(if|when) (it )?(exists|present)|non-?existent)\b|§ (removed|renamed|deleted|((both|all) )?exists?)\b|\b(check|see) (if|whether)\b|\((removed|deleted|planned|optional|future)\b|~~|已(删除|移除|废弃)|削除(済|され)/i;

/** A sentence that tells of a removal, or doubts that a thing is there, is not made false by its absence. */
export function allowsAbsence(sentence: string): boolean {
  return OF_THE_PAST.test(sentence.replace(CODE_SPAN, "§"));
}

export function isPlanned(line: string): boolean {
  return /^[\W\d]{0,9}(TODO|TBD|planned|coming soon)\b\W{0,3}:|\((TODO|TBD|planned|coming soon)\)/i.test(
    line,
  );
}

/** After such words, a path that never existed is one to be made, or one made up. */
export function supposes(before: string): boolean {
  return /\b(if|suppose|say|e\.g|examples?|for instance|add|create|new|save|write|generated?|output|will|would|could|might)\b/i.test(
    before.replace(CODE_SPAN, "§"),
  );
}

/** After the place of another repository, the paths that follow are that one's. */
export function pointsElsewhere(before: string, sentence: string): boolean {
  return (
    /\bin (that|their|its own) repo/.test(sentence) ||
    /(^|[\s`(])(~|\.\.|\/(Users|home))\/[\w./-]{1,200}`?\)? (has|contains|holds|keeps)\b|\b(upstream|sibling|separate|another|other|external|their)( [\w-]+)? (repo(sitory)?|codebase|project)\b/i.test(
      before,
    )
  );
}

/** A list item or a table row that opens with a name and goes on to describe it. */
export function isHeadword(line: string, start: number, end: number): boolean {
  return (
    /^\s*([-*+|]|\d+\.) [*[]{0,3}$/.test(line.slice(0, start)) &&
    /^\*{0,2}(:| [-–—|/(]|, `)/.test(line.slice(end))
  );
}

const NOT_OF_TODAY =
  /^[^\w]{0,9}(v?\d+\.\d+\.\d+\b|(change ?log|(version|release|change) history|roadmap|todo|planned|future|proposed|removed|deprecated)\b(?! (format|entr|update|rule|guid|convention|management|process)))|\((planned|future|proposed|removed)\)/i;

/** Of what stands under this heading. */
export function stanceUnder(heading: string): Stance {
  if (NOT_OF_TODAY.test(heading)) return "denied";
  return /\bexamples?\b/i.test(heading) ? "example" : "claim";
}

/** Of the list or code block that this line opens. What a tool makes there is made up for the example. */
export function stanceAfter(line: string): Stance {
  if (!/:\**\s*$/.test(line)) return "claim";
  const words = line.replace(CODE_SPAN, "§").split(". ").at(-1) ?? "";
  return /\b(creates|generates|produces|will (create|generate)|examples?|for instance)\b/i.test(words)
    ? "example"
    : "claim";
}

/** Of a table's cells below this head. */
export function stanceOfColumn(head: string): Stance {
  if (
    /^[\s*]{0,9}(deprecated|old|before|legacy|removed|was|instead of|previous|bad|wrong|avoid)\b/i.test(head)
  )
    return "denied";
  return /^[\s*]{0,9}examples?\b/i.test(head) ? "example" : "claim";
}
