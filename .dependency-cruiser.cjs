// Holds the code to the picture in docs/architecture.md, which is read here so that the two cannot drift apart.
const { readdirSync, readFileSync } = require("node:fs");
const { join } = require("node:path");

const page = readFileSync(join(__dirname, "docs/architecture.md"), "utf8");
const rows = /```layers\n([^`]+)```/.exec(page)[1].split("\n");
/** From the top. A stage lies above those before it in the night. */
const layers = rows.flatMap((row) => {
  const [, folders = "", stages] = /^│ (.*?)(?:: (.*?))? *│/.exec(row) ?? [];
  if (stages)
    return stages
      .split(" ▸ ")
      .map((stage) => [`${folders}/${stage}`])
      .reverse();
  return folders.trim() === "" ? [] : [folders.trim().split(/ +/)];
});

const foldersIn = (dir) => readdirSync(join(__dirname, "src", dir)).map((name) => join(dir, name));
const unplaced = [...foldersIn("."), ...foldersIn("stages")].filter(
  (name) => name !== "stages" && !layers.flat().includes(name),
);
if (unplaced.length > 0) throw new Error(`docs/architecture.md has no layer for: ${unplaced.join(", ")}`);

const under = (folders) => `^src/(${folders.join("|")})/`;
const rule = (name, from, to) => ({ name, severity: "error", from, to });

module.exports = {
  forbidden: [
    rule("no-circles", {}, { circular: true }),
    ...layers.flatMap((layer, at) =>
      layer.flatMap((folder) => {
        const barred = layers
          .slice(0, at + 1)
          .flat()
          .filter((other) => other !== folder);
        return barred.length > 0
          ? [rule(`${folder}-imports-downwards`, { path: under([folder]) }, { path: under(barred) })]
          : [];
      }),
    ),
    rule(
      "sql-stays-in-the-store",
      { pathNot: under(["store"]) },
      { path: "^src/store/(database|table)\\.ts" },
    ),
    rule("every-import-is-found", {}, { path: "^\\.", couldNotResolve: true }),
  ],
  options: { parser: "swc", doNotFollow: "node_modules" },
};
