/** Words that say nothing of a text's subject, in the languages that put spaces between words. */
const FILLER = new Set(
  `a about add after all also always an and any are as at be because been before both but by can change code could do
  doc does don each else every file for from get has have here how if in instead into is it its just like make may md
  more must need never new no not of on once one only or other our out page read rather repo repository same see
  should so src such than that the their them then there these they this those to up use via was we what when whenever
  where which while will with without would you your
  alle als auch auf aus bei beim bevor bitte das dass dem den der des ein eine einem einen einer für im immer ist jede
  jeden jeder kein keine mit muss nach nicht nie nur oder sich sie sind und von vor wenn werden wird zu zum zur
  au aux avant avec ce ces chaque dans de doit du en est et il jamais la le les ne ou par pas pour que qui se sont sur
  toujours tous toutes un une vous
  al antes cada como con cuando debe del el es las lo los nunca para por siempre sin su todas todos una
  ao com da dos em na não os quando sem sempre um uma che della di gli mai non ogni per prima
  als bij een het niet van voor
  без бы во все всегда вы для до если же за из или как ко когда на не никогда но от перед по пожалуйста после при
  со то только что чтобы это`.split(/\s+/),
);

/** Scripts that have no spaces, or that glue their endings to each word. */
const UNSPACED = String.raw`\p{sc=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}`;
const UNSPACED_LETTER = String.raw`(?:(?=[\p{L}\p{M}])[${UNSPACED}])`;
const UNSPACED_RUN = new RegExp(`${UNSPACED_LETTER}+`, "gu");
const TOKEN = new RegExp(
  String.raw`${UNSPACED_LETTER}|(?:(?![${UNSPACED}])[\p{L}\p{M}\p{N}_])+|[<>=+/&%]`,
  "gu",
);

/** One form for what looks alike: full-width letters, composed accents, and no invisible characters. */
export function plainForm(text: string): string {
  return text.normalize("NFKC").replace(/\p{Cf}/gu, "");
}

/** The words and signs of a text, in order. Without spaces to go by, each character counts as one. */
export function tokensOf(text: string): string[] {
  return text.toLowerCase().match(TOKEN) ?? [];
}

/** What two wordings of one thought have in common: stems of words, or pairs of characters where no spaces part them. */
export function stemsOf(text: string): Set<string> {
  const plain = plainForm(text)
    .replace(/([a-z\d])([A-Z])/g, "$1 $2")
    .toLowerCase();
  const words = plain.replace(UNSPACED_RUN, " ").match(/[\p{L}\p{M}\p{N}]{2,}/gu) ?? [];
  const stems = words
    .filter((word) => !FILLER.has(word))
    .map(stem)
    .filter((word) => !FILLER.has(word));
  return new Set([...stems, ...(plain.match(UNSPACED_RUN) ?? []).flatMap(pairsIn)]);
}

function pairsIn(run: string): string[] {
  // Japanese writes its grammar in hiragana, and a Korean word ends in it.
  const parts = /\p{sc=Hangul}/u.test(run)
    ? [run.slice(0, 2)]
    : run.split(/\p{sc=Hiragana}+|[的了请請和把在]/u);
  return parts.flatMap((part) => {
    const chars = [...part];
    return chars.length === 1 ? chars : chars.slice(1).map((char, at) => chars[at] + char);
  });
}

function stem(word: string): string {
  if (/\p{sc=Latin}|\d/u.test(word)) {
    const bare = word.normalize("NFD").replace(/\p{M}/gu, "");
    return bare.replace(/(?<=\w{3})(ations?|ings?|ies|ied|ed|es|ly|s|e|y)$/, "").slice(0, 7);
  }
  // Other alphabets inflect at the end, and Arabic puts its article in front.
  const root = word.replace(/^(وال|بال|لل|ال)(?=...)/u, "").replace(/(?<=...)[аеиоуыэюяйь]+$/u, "");
  return root.slice(0, 4);
}
