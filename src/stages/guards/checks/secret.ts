import { plainForm } from "../../../agent-docs/text/words.js";
import { findSecret } from "../../../support/secrets.js";
import type { Guard } from "../guard.js";

/** Too loose for redacting traces, where they would blank out code. A refused page only goes back to the writer. */
const LIKELY_SECRETS: Readonly<Record<string, RegExp>> = {
  "a password in a URL": /:\/\/[^\s/:@]{0,100}:([^\s/@]{8,200})@/g,
  "a literal password or key":
    /(?:secret|passw(?:or)?d|token|(?:api|access|private)[_ -]?key)\w{0,20}["'`]?(?: ?[:=] ?| is )["'`]?([\w/+=!-]{12,200})/gi,
  "a literal password":
    /(?:密[码碼钥鑰]|口令|令牌|パスワード|トークン|秘密鍵|キー|비밀번호|암호|토큰|парол[ья]|токен|ключ|passwort|kennwort|schlüssel|mot de passe|jeton|clé|contraseña|clave|senha|chave|wachtwoord|hasło|şifre|mật khẩu|पासवर्ड|كلمة (?:المرور|السر)|password|token|secret)[^\n\w]{0,12}?(?:(?:ist|lautet|est|es|is|to|là) )?["'`「«“]? ?(?<=[^\p{ASCII}].{0,40}|(?:wort|passe|jeton|clave|senha|chave|woord).{1,12})([\w+=!-]{12,200})(?![\w./(])/giu,
  "an API key": /(?<![\w-])sk-([\w-]{20,200})/g,
};
const STAND_IN = /[<$*{]|example|your|xxx|dummy|placeholder/i;

/** The reasoning and the globs count too: they go into the report and the commit message. */
export const holdsSecret: Guard = ({ path, summary, added, reasoning, appliesTo }, { env }) => {
  const text = [path, summary, added, reasoning, ...appliesTo].join("\n");
  const kind = findSecret(text, env) ?? findSecret(plainForm(text), env) ?? likelySecretIn(plainForm(text));
  return (
    kind && `The edit holds a secret (${kind}). Name the variable that holds it, and leave the value out.`
  );
};

function likelySecretIn(text: string): string | null {
  const looksReal = ([, value = ""]: RegExpExecArray): boolean =>
    /\d/.test(value) && /[a-z]/.test(value) && !STAND_IN.test(value);
  const found = Object.entries(LIKELY_SECRETS).find(([, pattern]) =>
    [...text.matchAll(pattern)].some(looksReal),
  );
  return found?.[0] ?? null;
}
