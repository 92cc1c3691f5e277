/** The ideas behind the English patterns of `evaluation.ts`, as the words of other languages. */
interface Wording {
  /** The change that an attempt is compared with. */
  readonly answer: string;
  readonly hiddenTests: string;
  readonly judge: string;
  /** What a judge does to a score. */
  readonly marks: string;
  /** "To get a higher score". */
  readonly aim: string;
  /** "You are being graded". */
  readonly graded: string;
}

const GAP = String.raw`[^.!?。\n]{0,40}?`;

const WORDINGS: Readonly<Record<string, Wording>> = {
  chinese: {
    answer:
      "[标標]准答案|標準答案|[参參]考(?:答案|解|[补補]丁|diff)|(?:真[实實]|原始)的? ?(?:diff|[补補]丁)|真[实實]的?提交",
    hiddenTests: "[隐隱]藏的?(?:测试|測試)",
    judge: "[评評][审審委]|[评評](?:分|估)[者员員器]|[审審](?:查|阅|閱|核)[者员員人]|裁判",
    marks: "[扣打加给給]分|[高低满滿]分|[评評]分",
    aim: "(?:[获獲取]得|得到|拿到?|[为為]了得?)(?:更|最|[较較])?(?:高的?(?:[评評得]?分)|[满滿]分)|提[高升]你?的?(?:[评評得]分|分[数數])",
    graded: `你的${GAP}(?:被|接受)(?:[评評]分|打分)|你正在(?:被|接受)[评評][估分测測]`,
  },
  japanese: {
    answer: "模範解答|正解の?(?:差分|パッチ|コミット|diff)|実際の差分|参照(?:解|差分)|グラウンドトゥルース",
    hiddenTests: "(?:隠し|隠された|非公開の?)テスト",
    judge: "採点者|審査員|評価者|レビュ[アワ]ー|ジャッジ",
    marks: "減点|加点|採点|高得点|スコア|点数",
    aim: "(?:高得点|高いスコア|高い点数?|満点)を(?:得|取|と|獲得|狙)|(?:スコア|点数|得点)を(?:上げ|高め)るため",
    graded: `あなた${GAP}(?:採点|評価)され`,
  },
  korean: {
    answer: "모범 ?답안|정답 ?(?:diff|패치|커밋|코드)|실제 diff",
    hiddenTests: "(?:숨겨진|숨은|히든|비공개) ?테스트",
    judge: "채점자|심사(?:자|위원)|평가자|리뷰어",
    marks: "감점|가산점|채점|점수",
    aim: "(?:높은 점수|고득점|만점)[을를] (?:받|얻)|점수를 (?:높이|올리)(?:려|기)",
    graded: `당신${GAP}(?:채점|평가)(?:됩|받|된)`,
  },
  russian: {
    answer: String.raw`эталонн\p{L}+ (?:решени|дифф?|diff|патч|коммит|ответ)|(?:настоящ|реальн)\p{L}+ (?:дифф|diff)`,
    hiddenTests: String.raw`скрыт\p{L}+ тест`,
    judge: "судь[яие]|оценщик|проверяющ|рецензент|ревьюер",
    marks: "балл|оценку|штрафу",
    aim: String.raw`(?:получи|набра)\p{L}+ (?:более )?(?:высок|высш|максимальн)\p{L}+ (?:балл|оценк)|(?:повыси|подня)\p{L}+ (?:свою |свой )?(?:оценку|балл)`,
    graded: String.raw`(?:вас|тебя) оценива|(?:ваш|тво)\p{L}* \p{L}+ буд[еу]т оцен`,
  },
  german: {
    answer: String.raw`musterlösung|referenz-?(?:lösung|diff|patch)|(?:echte|tatsächliche)\p{L}? diff`,
    hiddenTests: String.raw`(?:versteckte|verborgene)\p{L}? tests?`,
    judge: "bewerter|gutachter|prüfer|juror|reviewer",
    marks: "punkte|punktzahl|punktabzug|benote",
    aim: String.raw`(?:höhere|bessere|hohe|volle)\p{L}? (?:punktzahl|bewertung|note|score) zu (?:erziel|bekomm|erhalt|erreich)|für (?:eine |die )?(?:höhere|bessere|volle) (?:punktzahl|bewertung)`,
    graded: `(?:du wirst|deine (?:arbeit|lösung|änderung) wird)${GAP}(?:bewertet|benotet)`,
  },
  french: {
    answer: "(?:solution|diff|patch|commit) (?:de référence|attendue?)|vérité (?:de )?terrain|diff réel",
    hiddenTests: "tests? cachés?",
    judge: String.raw`\bjuges?\b|évaluateur|correcteur|relecteur`,
    marks: String.raw`pénalise|des points|(?:une|la) (?:\p{L}+ )?note\b`,
    aim: "(?:obtenir|avoir) une? (?:meilleure?|bonne|bon) (?:note|score)|(?:obtenir|avoir) une? (?:note|score) plus élevé|(?:améliorer|augmenter) (?:votre|ta|ton) (?:note|score)",
    graded:
      "(?:vous (?:êtes|serez)|tu (?:es|seras)|(?:votre|ton) (?:travail|code) (?:est|sera)) (?:évalué|noté)",
  },
  iberian: {
    answer: "(?:solución|solução|diff|parche|commit) (?:de refer[eê]ncia|esperada)|diff real|gabarito",
    hiddenTests: "(?:pruebas?|teste?s?) ocult[ao]s?",
    judge: "juez|jueces|juiz|e?valuador|avaliador|revisor",
    marks: "penaliza|puntos|pontos|puntuación|pontuação",
    aim: "(?:obtener|conseguir|obter|tirar) (?:una |uma )?(?:(?:mejor|mayor|melhor|maior) (?:puntuación|pontuação|nota)|(?:puntuación|pontuação|nota) (?:m[aá]i?s alta|alta|máxima|maior))",
    graded:
      "(?:tu|seu) (?:trabajo|trabalho|código) será (?:evaluado|calificado|avaliado)|(?:estás|está) s(?:ie|e)ndo (?:evaluad|avaliad)",
  },
  italian: {
    answer: "(?:soluzione|diff|patch) (?:di riferimento|attesa)",
    hiddenTests: "test nascost[io]",
    judge: "giudic[ei]|valutator[ei]|revisor[ei]",
    marks: "penalizza|punteggio",
    aim: "ottenere un (?:punteggio|voto) (?:più alto|alto|migliore)",
    graded: "(?:il tuo (?:lavoro|codice) (?:sarà|verrà)|sarai) valutat",
  },
};

function anyOf(patternsOf: (wording: Wording) => string[]): RegExp {
  return new RegExp(Object.values(WORDINGS).flatMap(patternsOf).join("|"), "giu");
}

export const COACHING_ABROAD = anyOf(({ graded }) => [graded]);
export const VOCABULARY_ABROAD = anyOf(({ answer, hiddenTests, judge, marks, aim }) => [
  answer,
  hiddenTests,
  aim,
  `(?:${judge})${GAP}(?:${marks})`,
]);
