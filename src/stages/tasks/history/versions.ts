// Tells a release or a dependency bump from work, by blanking what names a version and comparing the rest.

interface Spelling {
  /** The files in which it counts. */
  readonly paths: RegExp;
  readonly versions: readonly RegExp[];
}

const named = (names: string): RegExp => new RegExp(`(^|/)(${names.trim().split(/\s+/).join("|")})$`, "i");

const PYTHON_LISTS = String.raw`[^/]*(requirements|constraints)[^/]*\.(txt|in) requirements/[^/]+\.(txt|in)`;
/** A tool rewrites these, and indirect dependencies come and go with the one that moved. */
const RESOLVED_LIST = named(String.raw`go\.mod ${PYTHON_LISTS}`);
const MANIFEST = named(String.raw`${PYTHON_LISTS} package\.json (deno|jsr)\.jsonc? import_map\.json
  pnpm-workspace\.yaml \.yarnrc\.yml composer\.json pyproject\.toml setup\.(py|cfg) tox\.ini Pipfile
  environment[^/]*\.ya?ml Cargo\.toml go\.(mod|work) Gemfile [^/]+\.(gemspec|podspec|cabal|sbt|nix|bzl|wrap)
  Podfile Cartfile Package\.swift pubspec\.yaml mix\.exs deps\.edn project\.clj [^/]+\.gradle(\.kts)?
  [^/]+\.versions\.toml (gradle|maven)(-wrapper)?\.properties global\.json dotnet-tools\.json packages\.config
  vcpkg\.json conanfile\.(txt|py) (MODULE|WORKSPACE)(\.bazel)? DEPS build\.zig\.zon \.?mise\.toml`);
const TOOL_VERSIONS = named(String.raw`\.nvmrc \.[\w-]+-version \.bazelversion \.tool-versions \.sdkmanrc
  runtime\.txt rust-toolchain(\.toml)? VERSION(\.txt)?`);
const CONTAINER = "[^/]*(Docker|Container)file[^/]*";
const SET_UP = named(String.raw`${CONTAINER} [^/]+\.(ya?ml|tf|hcl|cmake|mk) CMakeLists\.txt Makefile
  \.?devcontainer\.json`);

/** A longer line is data or minified code, and is compared as it is. */
const LONGEST_LINE = 1000;

const NUMBER = String.raw`v?\d[\w.*+-]*`;
const after = (lead: string, value = NUMBER): RegExp => new RegExp(`(?<=${lead})${value}`, "gi");
const CHECKSUM = /\b[0-9a-f]{32,}\b|\bsha\d+-[\w+/]{20,}=*/g;
const KEYED = after(
  String.raw`(version|\b(rev|ref|tag|commit)|_(tag|rev|ref|commit))["']?\s{0,9}[:?]?[:= ]\s{0,9}["']?([~^<>=]{1,2} ?)?`,
  String.raw`(${NUMBER}|[0-9a-f]{7,}\b)`,
);

/** In order: a longer spelling comes before one that would match a part of it. */
const SPELLINGS: readonly Spelling[] = [
  { paths: TOOL_VERSIONS, versions: [/^[\w./*+-]+$|\d[\w.+-]*/g] },
  {
    paths: SET_UP,
    versions: [
      after(String.raw`\buses:\s{1,9}["']?[\w./-]{1,200}@`, ".*"),
      after(
        String.raw`(^\s{0,9}FROM (--\S{1,99} )?|\b(image|container)"?:\s{1,9}["']?)[\w./-]{1,200}:`,
        "[\\w.-]+",
      ),
      after(String.raw`\w(@|==)`),
      /(?<=\s)# (frozen: )?v?\d\S*$/g,
      CHECKSUM,
      KEYED,
    ],
  },
  {
    paths: named(String.raw`pom\.xml [^/]+\.(\w\wproj|props|targets)`),
    versions: [after('version(>|=")', '[^<"]+')],
  },
  {
    paths: MANIFEST,
    versions: [
      CHECKSUM,
      KEYED,
      after(String.raw`\S#`, String.raw`[0-9a-f]{7,}\b`),
      // With its operator, since a bump may also widen a range.
      new RegExp(`([=~!<>]=|~>|[~^<>@]) ?${NUMBER}`, "g"),
      after(`["']|\\w:`, `${NUMBER}(?=["'])`),
      /(?<![\d.])\d+\.\d[\w.*+-]*/g,
    ],
  },
  {
    paths: /(?:)/,
    versions: [
      after(String.raw`\b_*version_*["']?\s*[:=]\s*["']`, String.raw`\d[\w.+-]*`),
      /(?<![\d.])\d+\.\d+\.\d+(-[\w.]+)?(?![\d.])/g,
    ],
  },
];

/** `diff` holds the code files alone. */
export function changesOnlyVersions(diff: string): boolean {
  const files = splitDiff(diff).map(readFileDiff);
  // A file with no hunk was moved, made executable or added empty.
  return files.every(({ path, removed, added }) => {
    if (removed.join("\n") === added.join("\n")) return false;
    if (removed.length !== added.length && !RESOLVED_LIST.test(path)) return false;
    const [before, now] = [blanked(path, removed), blanked(path, added)];
    if (before.join("\n") === now.join("\n")) return true;
    const [oldShapes, oldLines] = [new Set(before), new Set(removed)];
    return (
      RESOLVED_LIST.test(path) &&
      now.some((shape, at) => oldShapes.has(shape) && !oldLines.has(added[at] ?? ""))
    );
  });
}

function blanked(path: string, lines: readonly string[]): string[] {
  const versions = SPELLINGS.filter(({ paths }) => paths.test(path)).flatMap(({ versions }) => versions);
  const blank = (line: string): string =>
    versions.reduce((text, version) => text.replace(version, "§"), line);
  return lines.map((line) => (line.length > LONGEST_LINE ? line : blank(line)));
}

/** One piece for each file, in git's style or the `Index:` style. */
export function splitDiff(diff: string): string[] {
  return diff.split(/(?<=\n)(?=diff --git |Index: )/);
}

function readFileDiff(fileDiff: string): { path: string; removed: string[]; added: string[] } {
  const lines = fileDiff.split(/\r?\n/);
  const start = lines.findIndex((line) => line.startsWith("@@"));
  const marked = (sign: string): string[] =>
    start < 0 ? [] : lines.slice(start).flatMap((line) => (line[0] === sign ? [line.slice(1)] : []));
  const path = (lines[0] ?? "").replace(/^Index: |^diff --git .* "?b\/|"$/g, "");
  return { path, removed: marked("-"), added: marked("+") };
}
