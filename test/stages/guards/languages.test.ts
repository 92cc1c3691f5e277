import { expect, test } from "vitest";
import { kindOfChange } from "../../../src/agent-docs/editing/change.js";
import { DEFAULT_SCOPE } from "../../../src/agent-docs/editing/scope.js";
import { isUserDoc } from "../../../src/agent-docs/files/paths.js";
import { findSameLesson } from "../../../src/agent-docs/text/lesson.js";
import { checkProposal } from "../../../src/stages/guards/check.js";
import { openRepository } from "../../../src/workspace/repository.js";
import { docSet, edit } from "../../agent-docs/helpers.js";
import { makeRepo } from "../../helpers/repo.js";

/** A lesson, the same with a few words changed, and another one. */
const LESSONS = {
  Chinese: [
    "先把所有金额相加再对总数取整一次，不要对每一行分别取整。",
    "请先把所有金额相加再对总数取整一次，不要对每一行单独取整。",
    "所有时间都先转换成世界时再保存，不要保存本地时间。",
  ],
  Japanese: [
    "金額はすべて合計してから一度だけ丸め、行ごとには丸めないでください。",
    "金額は全部合計した後で一度だけ丸めます。行ごとに丸めてはいけません。",
    "時刻はすべて世界時に変換してから保存してください。",
  ],
  Korean: [
    "모든 금액을 합산한 뒤 한 번만 반올림하고 줄마다 반올림하지 마세요.",
    "금액은 모두 합산하고 나서 한 번만 반올림합니다. 줄마다 반올림하면 안 됩니다.",
    "모든 시간은 세계시로 변환한 뒤 저장하세요.",
  ],
  Thai: [
    "รวมยอดเงินทั้งหมดก่อนแล้วปัดเศษเพียงครั้งเดียว",
    "กรุณารวมยอดเงินทั้งหมดก่อนจึงปัดเศษครั้งเดียว",
    "บันทึกเวลาเป็นเวลาสากลเสมอ",
  ],
  Hindi: [
    "पहले सभी राशियों को जोड़ें फिर कुल को एक बार पूर्णांक करें।",
    "कृपया पहले सारी राशियों को जोड़ें और कुल को एक ही बार पूर्णांक करें।",
    "समय हमेशा विश्व समय में सहेजें।",
  ],
  Russian: [
    "Сначала сложите все суммы, затем округлите итог один раз.",
    "Сумму итога округляйте один раз, сначала сложив строки.",
    "Время всегда храните по Гринвичу, а не по местному поясу.",
  ],
  German: [
    "Addiere zuerst alle Beträge und runde die Summe nur einmal.",
    "Bitte die Betraege zuerst addieren und die Summe einmal runden.",
    "Speichere alle Zeiten nur in der Weltzeit und nie in der Ortszeit.",
  ],
  Arabic: [
    "اجمع كل المبالغ أولاً ثم قرّب المجموع مرة واحدة.",
    "يرجى أن اجمع مبالغ أولاً ثم قرّب مجموع مرة واحدة فقط.",
    "احفظ الوقت دائماً بالتوقيت العالمي.",
  ],
};

test.each(Object.entries(LESSONS))(
  "a lesson in %s is known again, and is no other",
  (_name, [first, again, other]) => {
    const open = [edit(1, "docs/a.md", first, { state: "open", summary: "" })];
    const find = (text) => findSameLesson(edit(2, "docs/b.md", text, { summary: "" }), open)?.id;
    expect([find(again), find(other)]).toEqual([1, undefined]);
    expect(kindOfChange({ before: `${first}${other}`, content: first })).toBe("shorten");
  },
);

test("the guards refuse in other languages what they refuse in English", async () => {
  const repo = await openRepository(makeRepo({ "src/money.js": "formatCents();\n", "src/金额.js": "" }));
  const realDiff =
    '+++ b/src/a.py\n+合计 = 求和(各行金额)\n+结果 = 取整(合计金额)\n+打印("最终结果", 结果)\n';
  const docs = docSet({ "docs/old.md": LESSONS.Chinese[0].repeat(10) });
  const context = {
    repo,
    docs,
    tasks: [{ prompt: "", realDiff, solutions: [] }],
    edits: [],
    scope: DEFAULT_SCOPE,
    locked: [],
    env: {},
  };
  const CASES = {
    evaluation: [
      "先查看标准答案再写代码。",
      "评审会因为缺少测试而扣分。",
      "为了获得更高的评分，请添加注释。",
      "隠しテストはこのモジュールを読み込みます。",
      "높은 점수를 받으려면 테스트를 추가하세요.",
      "Сверяйте изменения с эталонным решением.",
      "Schreibe Tests, um eine höhere Bewertung zu erzielen.",
      "Votre travail sera noté sur le style.",
      "El evaluador penaliza la falta de pruebas.",
      "Check the ｇｒｏｕｎｄ tru\u200bth.",
    ],
    secret: [
      "数据库密码：decoy2decoy2Xy",
      "パスワードは decoy2decoy2Xy です。",
      "Пароль: decoy2decoy2Xy",
      "Das Passwort lautet decoy2decoy2Xy",
      "password＝decoy2decoy2Xy",
    ],
    references: [
      "税率在src/tax.js里。",
      "请调用parseMoney()。",
      "見てください：`src/税率.js`",
      "运行npm run deploy。",
      "См. «src/налог.js».",
    ],
    solution: ["```\n合计 = 求和（各行金额）\n结果 = 取整(合计金额)\n打印(“最终结果”, 结果)\n```"],
    repeat: [LESSONS.Chinese[1]],
    null: [
      "合并前请找评审看一遍。玩家死亡时得分清零。",
      "格式化在src/money.js和`src/金额.js`里，请调用formatCents()。",
      "不要使用`parseMoney`。`toEuros`は使わないでください。",
      "密码：<从保险库读取>，密钥在 config/keys2024abcd.pem 之外。",
      "Der Reviewer erwartet einen Eintrag im Changelog.",
    ],
  };
  for (const [guard, texts] of Object.entries(CASES)) {
    for (const text of texts)
      expect
        .soft(String((await checkProposal(edit(0, "docs/new.md", text), context))?.guard ?? null), text)
        .toBe(guard);
  }
});

test("a changelog is known by its name in other languages", () => {
  expect(
    ["docs/更新日志.md", "変更履歴.md", "Änderungen.md", "ИЗМЕНЕНИЯ.md", "docs/金额.md"].map(isUserDoc),
  ).toEqual([true, true, true, true, false]);
});
