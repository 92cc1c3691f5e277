import { expect, test } from "vitest";
import { sha256 } from "../../src/support/hash.js";
import { planInstall } from "../../src/workspace/cache/plan.js";
import { Manifests } from "../../src/workspace/cache/step.js";
import { tempDir, writeFiles } from "../helpers/repo.js";

const json = JSON.stringify;
const BASE = { "package.json": "{}", "web/package.json": "{}", "requirements.txt": "flask\n" };
const VENV = "python3 -m venv .venv && . .venv/bin/activate";

function plan(command, more = {}) {
  const dir = tempDir();
  const files = { ...BASE, ...more };
  writeFiles(dir, files);
  const tracked = new Map(Object.entries(files).map(([path, text]) => [path, sha256(text)]));
  return planInstall(command, new Manifests({ dir, tracked }));
}

test.each([
  ["npm ci --no-audit", ""],
  ["CI=1 pnpm install --frozen-lockfile", ""],
  ["yarn && cd web && bun install", ""],
  ["cd web && npm ci && echo 'a && b' | cat", "cd web && echo 'a && b' | cat"],
  [`${VENV} && pip install -r requirements.txt 'ruff>=1'`, ""],
  [`${VENV} && pip install -e '.[dev]' && make`, ". .venv/bin/activate && pip install -e '.[dev]' && make"],
  ["python -m venv env && env/bin/python -m pip install .", "env/bin/python -m pip install ."],
  ["python -m venv env && pip install flask", "pip install flask"],
  ["uv sync --frozen", "uv sync --frozen"],
  ["POETRY_VIRTUALENVS_IN_PROJECT=true poetry install", "POETRY_VIRTUALENVS_IN_PROJECT=true poetry install"],
  ["cargo fetch && cargo test --no-run", "cargo fetch && cargo test --no-run"],
])("after reuse, %j runs %j", async (command, rest) => {
  expect((await plan(command))?.afterReuse.trim()).toBe(rest);
});

test.each([
  ["./setup.sh && npm ci", {}],
  ["npm ci; make", {}],
  ["npm ci && make || true", {}],
  ["npm install -g", {}],
  ["npm install ./local", {}],
  ["npm ci --prefix=web", {}],
  ["cd .. && npm ci", {}],
  ["pip install -r requirements.txt", {}],
  ["npm ci", { "package.json": "{broken" }],
  ["npm ci", { "binding.gyp": "" }],
  ["npm ci", { "package.json": json({ scripts: { preinstall: "node gen.js" } }) }],
  [
    "npm ci",
    {
      "package.json": json({ workspaces: ["w*"] }),
      "web/package.json": json({ scripts: { prepare: "tsc" } }),
    },
  ],
  ["cd web && npm ci", { "package.json": json({ workspaces: ["web"] }) }],
  ["pnpm install", { "package.json": json({ dependenciesMeta: { web: { injected: true } } }) }],
])("nothing is reused for %j with %j", async (command, files) => {
  expect(await plan(command, files)).toBeNull();
});

test.each([
  ["uv sync", {}, "uv.lock", true],
  ["cargo build", {}, "core/Cargo.toml", true],
  ["cargo build", {}, "src/lib.rs", false],
  ["npm ci", {}, ".npmrc", true],
  ["npm ci", {}, "patches/dep.patch", true],
  ["npm ci", {}, "prisma/schema.prisma", true],
  ["npm ci", {}, "web/package.json", false],
  [
    "npm ci",
    { "package.json": `\uFEFF${json({ workspaces: { packages: ["./web/"] } })}` },
    "web/package.json",
    true,
  ],
  ["npm ci", { "package.json": json({ workspaces: ["web"] }) }, "web/index.js", false],
  ["npm ci", { "package.json": json({ dependencies: { lib: "file:lib" } }) }, "lib/index.js", true],
  ["npm ci", { "package.json": json({ bin: "./cli.js" }) }, "cli.js", false],
  [
    `${VENV} && pip install -r requirements.txt`,
    { "requirements.txt": "-r b.txt", "b.txt": "" },
    "b.txt",
    true,
  ],
  [`${VENV} && pip install -r requirements.txt`, {}, "pyproject.toml", false],
  [`${VENV} && pip install -r requirements.txt`, { "requirements.txt": "-e .\r\n" }, "pyproject.toml", true],
])("for %j with %j, a change to %s counts: %s", async (command, files, path, counts) => {
  const before = await plan(command, files);
  const after = await plan(command, { ...files, [path]: json({ dependencies: { added: "1" } }) });
  expect([before, after]).not.toContain(null);
  expect(json(before?.inputs) !== json(after?.inputs)).toBe(counts);
});
