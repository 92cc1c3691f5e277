import type { Install, Manifests, Step } from "./step.js";

const BUILDS = /^cargo( \+\S+)? (build|check|test(?=.* --no-run))( |$)/;
const INPUT = /(^|\/)(Cargo\.(toml|lock)|rust-toolchain(\.toml)?|\.cargo\/config(\.toml)?)$/;

/** Recognises a Cargo build. Its `target` folder holds the compiled dependencies, and Cargo redoes the rest. */
export function cargoBuild({ words }: Step, project: Manifests): Install | null {
  if (!BUILDS.test(words.join(" "))) return null;
  return { inputs: project.versionsOf((path) => INPUT.test(path)), installsProject: true };
}
