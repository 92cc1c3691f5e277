import { type GeneratedCommit, generateRepository } from "../../src/commands/demo/generate.js";
import { tempDir } from "./repo.js";

/** Every commit adds a feature, and notes it in CHANGES.txt. */
export async function customRepo(features: number, files: Record<string, string> = {}) {
  const repo = `${tempDir()}/repo`;
  const commits: GeneratedCommit[] = Array.from({ length: features }, (_, at) => ({
    message: `Add feature ${at + 1}`,
    files: {
      [`src/f${at + 1}.js`]: `export const answer${at + 1} = 1;\n`,
      "CHANGES.txt": `feature ${at + 1}\n`,
    },
  }));
  await generateRepository(repo, [{ message: "Start", files: { "CHANGES.txt": "", ...files } }, ...commits]);
  return repo;
}

/** An agent that is perfect on every criterion, and follows the custom only when it is told to. */
export const custom = {
  survey: ({ page, prompt, note, read }) => {
    note({ surveyed: read("CHANGES.txt") });
    const commits = [...prompt.match(/^[\da-f]{10}\b/gm).slice(0, 2), "0123456789"];
    return {
      edits: [
        page("docs/noting.md", "# Changes\n\nNote every feature in CHANGES.txt, on its own line.\n", {
          commits,
        }),
        page("docs/tidy.md", "# Tidiness\n\nLeave folders neat, with pleasant wording throughout.\n"),
      ],
    };
  },
  checklist: () => ({
    items: [
      { id: "works", text: "The feature works.", asked: true, weight: 3 },
      {
        id: "noted",
        text: "CHANGES.txt has a line for it.",
        asked: false,
        weight: 2,
        evidence: "CHANGES.txt",
      },
    ],
  }),
  agent: ({ read, write, note, feature }) => {
    const told = read("docs/noting.md") !== null || /CHANGES/.test(read("AGENTS.md") ?? "");
    note({ feature, told });
    write("src/work.js", "// done\n");
    if (told) write("CHANGES.txt", "noted\n");
  },
  review: ({ read, verdict }) => ({
    ...verdict(10),
    checklist: [
      { id: "works", met: true, why: "Ran it." },
      { id: "noted", met: read("CHANGES.txt") === "noted\n", why: "Read it." },
    ],
  }),
};
