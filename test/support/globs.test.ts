import fc from "fast-check";
import picomatch from "picomatch";
import { expect, test } from "vitest";
import { globMatcher } from "../../src/support/glob-pattern.js";
import { filesMatcher } from "../../src/support/globs.js";

const joined = (parts, joint, maxLength) =>
  fc.array(parts, { minLength: 1, maxLength }).map((list) => list.join(joint));

test("globs match what picomatch matches", () => {
  const piece = fc.constantFrom(
    "a",
    "b",
    ".x",
    "?",
    "[ab]",
    "[^a]",
    "{a,b.x}",
    "@(a|bb)",
    "+(a|b)",
    "a*",
    "*b",
  );
  const name = joined(piece, "", 3).filter((text) => !/\*\*|[)\]}][?+]|[?*]\(/.test(text));
  const glob = joined(fc.oneof(name, fc.constantFrom("*", "**")), "/", 3);
  const path = joined(joined(fc.constantFrom("a", "b", ".x"), "", 3), "/", 3);
  fc.assert(
    fc.property(glob, fc.array(path, { minLength: 20 }), (pattern, paths) => {
      // picomatch is in two minds whether a closing /** covers the folder itself.
      const files = paths.map((one) => (pattern.endsWith("/**") ? `${one}/a/a/a` : one));
      expect(files.filter(globMatcher(pattern))).toEqual(
        files.filter((one) => picomatch(pattern, { dot: true })(one)),
      );
    }),
    { seed: 3, numRuns: 300 },
  );
});

test.each([
  ["app/(shop)/[id]/**", "app/(shop)/[id]/page.tsx", true],
  ["src/!(*.test).ts", "src/a.ts", true],
  ["src/!(*.test).ts", "src/a.test.ts", false],
  ["{src/**,lib}/*.ts", "src/a/b.ts", true],
  ["**.ts", "src/a.ts", true],
  ["v{1..3}/[z-a", "v2/[z-a", true],
])("%s on %s is %s", (glob, path, expected) => {
  expect(filesMatcher([glob])([path])).toBe(expected);
});

test("globs that would keep a regular expression busy for years are answered", () => {
  const slow = [
    "*?".repeat(400),
    "+(a|aa)".repeat(100),
    `${"*(".repeat(300)}a${")".repeat(300)}`,
    "{a,*}".repeat(190),
  ];
  expect(filesMatcher(slow.map((glob) => `${glob}.py`))([`src/${"a".repeat(200)}.ts`])).toBe(false);
});
