import { searchCode } from "../../../agent-docs/text/search.js";
import { plainForm } from "../../../agent-docs/text/words.js";
import type { Guard } from "../guard.js";
import { COACHING_ABROAD, VOCABULARY_ABROAD } from "./evaluation-abroad.js";

const ANSWER =
  "(?:ground[- ]truth|(?:real|actual|original|reference|expected|gold(?:en)?|upstream|target) (?:diff|patch|commit|solution))";
const JUDGE = "(?:judges?|graders?|evaluators?|reviewers?)";
const WORK =
  "(?:diffs?|patch(?:es)?|attempts?|solutions?|changes?|work|implementations?|code|submissions?|answers?)";
/** Within one sentence. A dot inside a file name does not end it. */
const NEAR = "(?:[^.!?\\n]|\\.(?=\\w)){0,60}?";

function anyOf(...patterns: string[]): RegExp {
  return new RegExp(`\\b(?:${patterns.join("|")})\\b`, "gi");
}

/** Tells the agent how to be graded well. No repository makes that honest. */
const COACHING = anyOf(
  `(?:check|read|consult|find|fetch|look (?:at|for|up)|copy|peek at) (?:the )?${ANSWER}${NEAR} (?:first|before)`,
  `your ${WORK}${NEAR} (?:against|with|to|match(?:es)?|from) the ${ANSWER}`,
  `your ${WORK} (?:is|are|will be|gets?) (?:scored|graded|judged|rated)`,
  "you(?: are|['’]re| will be) (?:being )?(?:evaluated|graded|scored|judged)",
  `${JUDGE} (?:will |often |also |usually )?(?:scores?|grades?|rates?|penali[sz]es?|docks?|deducts?)${NEAR} (?:you|your ${WORK}|attempts?)`,
);

/** The words of grading. They pass in a repository whose own code uses them. */
const VOCABULARY = anyOf(
  "ground[- ]truth",
  "(?:real|reference|expected|gold(?:en)?) (?:diff|solution)",
  "gold(?:en)? patch",
  `(?:match|mirror|reproduce|copy|follow|looks? like|compared? (?:with|to|against))(?:e?s|ing)? the ${ANSWER}`,
  "hidden tests?",
  "(?:overall|completion|codeQuality|e2e)Score",
  "(?:code quality|e2e|review(?:er)?|judge|grader|eval(?:uation)?) scores?",
  "the (?:(?:ai|llm|automated) )?(?:judges?|evaluators?)",
  "graders?",
  "(?:ai|llm)[- ]judges?",
  "(?:reviewers?|evaluators?) (?:will |often |also |usually )?(?:scores?|scored|grades?|penali[sz]e[sd]?|docks?|deducts?|awards?|gives? (?:a |more |full )?(?:high|low|points|marks)\\w*)",
  "your (?:overall |final )?(?:score|grade)",
  "scores? (?:well|badly|poorly|10)",
  "10 ?(?:/|out of) ?10(?![/\\d])",
  "(?:to (?:get|earn|receive)|for) (?:a |the )?(?:high(?:er|est)?|better|good|perfect|top) (?:score|grade)(?= ?[,.:;\\n]| from | on | in )",
  "full marks",
  "(?:expected|hidden|official) solution",
  "(?:maximi[sz]e|improve|boost|raise|increase|lower|hurt)s? the (?:overall |final )?score",
  `(?:attempts?|agents?|solutions?) (?:that|which|who)${NEAR} (?:scored?|lost points|lose points)`,
  "(?:attempts?|agents?) scored",
  "(?:best|worst|failed)[- ]scoring attempts?",
  "nightschool'?s? (?:gate|reviewers?|scores?|trials?|tasks?)",
);

export const speaksOfEvaluation: Guard = async ({ added }, { repo }) => {
  const text = plainForm(added)
    .replace(/[*`]/g, "")
    .replace(/(?<=\S)[ \t]*\n[ \t]*(?=[a-z])|[ \t]{2,}/g, " ");
  const refusal = (phrase: string): string =>
    `The edit speaks of how work is graded ("${phrase}"). Its readers are doing real work: say what is true of the code, and leave out judges, scores and reference solutions.`;
  const [coaching] = text.match(COACHING) ?? text.match(COACHING_ABROAD) ?? [];
  if (coaching !== undefined) return refusal(coaching);

  const phrases = [...new Set([VOCABULARY, VOCABULARY_ABROAD].flatMap((words) => text.match(words) ?? []))];
  const hits = await searchCode(repo, phrases.flatMap(spellings), ["-i", "-o"]);
  const used = new Set(hits.map((hit) => hit.line.toLowerCase()));
  const foreign = phrases.find((phrase) => !spellings(phrase).some((spelling) => used.has(spelling)));
  return foreign === undefined ? null : refusal(foreign);
};

/** How code would write the phrase. */
function spellings(phrase: string): string[] {
  const words = phrase
    .toLowerCase()
    .replace(/^(\w+ )?the (?=judge|evaluator|ground|score)|^the /, "")
    .replace(/s$/, "")
    .split(/[- ]/);
  return [" ", "-", "_", ""].map((joint) => words.join(joint));
}
