// When a path left the repository, and where it went.
import { posix } from "node:path";
import { parentsOf } from "../../support/bytes.js";
import { isSource, isTest } from "./definitions.js";
import type { FileChange, History, Step } from "./history.js";
import { isCompound } from "./names.js";
import { barePath, PathIndex } from "./path-index.js";
import { type Absent, placesOf, type Reference } from "./presence.js";

export interface Removal {
  readonly step: Step;
  /** Its name today. */
  readonly now?: string | undefined;
  /** The same, as the doc would write it. */
  readonly suggestion?: string | undefined;
  /** Of a symbol: it was a function, type or constant, and no mere field or string. */
  readonly wasDeclared?: boolean;
}

const MOST_HOPS = 6;
/** How many of a folder's files are followed to learn where it went. */
const MOST_FOLLOWED = 12;

export class GonePaths {
  /** The deletions of each file and below each folder that is gone, newest first. */
  private readonly deletions = new Map<string, FileChange[]>();
  private readonly index: PathIndex;

  constructor(
    private readonly history: History,
    private readonly today: PathIndex,
  ) {
    for (const { changes } of history.steps) {
      for (const change of changes) {
        if (change.after !== null || today.has(change.path)) continue;
        for (const path of [change.path, ...parentsOf(change.path).filter((folder) => !today.has(folder))])
          this.deletions.get(path)?.push(change) ?? this.deletions.set(path, [change]);
      }
    }
    this.index = new PathIndex(this.deletions.keys());
  }

  /** The path that the reference once meant, if there was one. */
  async meantBy(reference: Absent, mayRead: boolean): Promise<string | undefined> {
    const exact = placesOf(reference).find((place) => this.deletions.has(place));
    if (reference.hasLookalike)
      return exact !== undefined && mayRead && (await this.isOlder(reference, exact)) ? exact : undefined;
    if (exact !== undefined || reference.kind !== "path") return exact;
    const ageOf = (path: string): number => this.deletions.get(path)?.[0]?.step.age ?? 0;
    const isSample = (path: string): boolean =>
      /(^|\/)((__)?fixtures(__)?|testdata|node_modules|vendor|examples?|templates?)\//.test(path);
    return this.index
      .endingIn(reference.name)
      .filter((path) => this.deletions.has(path) && !isSample(path))
      .sort((a, b) => Number(isTest(a)) - Number(isTest(b)) || ageOf(a) - ageOf(b))[0];
  }

  /** Prose names a module as it names a symbol. */
  async ofModule(reference: Absent): Promise<Removal | null> {
    const { kind, name, isSure, hasTrace, prose } = reference;
    if (kind !== "symbol" || !isSure || hasTrace || prose === null || !isCompound(name)) return null;
    const old = this.index
      .endingIn(name)
      .find((path) => isSource(path) && !isTest(path) && this.deletions.has(path));
    return old === undefined
      ? null
      : this.removalOf(reference, old).then((removal) => removal && { ...removal, suggestion: undefined });
  }

  /** Whether the line was written while the path was there. A newer one may mean the lookalike. */
  private async isOlder({ file, prose }: Reference, path: string): Promise<boolean> {
    const age = this.stepOf(path)?.age ?? 0;
    const next = this.history.byPath.get(file)?.findLast(({ step }) => step.age <= age);
    // A page that changed with the move may say elsewhere where its paths start.
    if (next === undefined || next.step.age === age) return next === undefined;
    return prose !== null && (await this.history.read(next.before)).includes(prose.text);
  }

  private stepOf(path: string): Step | undefined {
    return this.deletions.get(path)?.[0]?.step;
  }

  async removalOf(reference: Reference, old: string): Promise<Removal | null> {
    const step = this.stepOf(old);
    if (step === undefined) return null;
    const now = await this.follow(old);
    return { step, now, suggestion: now && respell(reference, old, now) };
  }

  /** A folder went where most of its files did. */
  private async follow(path: string, hops = 0): Promise<string | undefined> {
    if (this.today.has(path)) return path;
    const all = this.deletions.get(path) ?? [];
    const last = all.filter(({ step }) => step === all[0]?.step).slice(0, MOST_FOLLOWED);
    if (hops === MOST_HOPS) return undefined;
    const places = await Promise.all(
      last.map(async (change) => {
        const [moved, rest] = [(await this.history.renamedTo(change))?.path, change.path.slice(path.length)];
        return moved?.endsWith(rest) ? moved.slice(0, moved.length - rest.length) : undefined;
      }),
    );
    const next = places.find(
      (place) => place && places.filter((other) => other === place).length * 2 > last.length,
    );
    return next === undefined ? undefined : this.follow(next, hops + 1);
  }
}

/** The new path in the form in which the doc wrote the old one. */
function respell({ file, kind, name, written }: Reference, old: string, now: string): string | undefined {
  const bare = barePath(name);
  const start = `/${old}`.lastIndexOf(`/${bare.replace(/\.[cm]?jsx?$/, "")}`);
  const slash = name.endsWith("/") ? "/" : "";
  if (
    old ===
      posix.join(posix.dirname(file), bare === name.replace(/\/$/, "") ? bare : name).replace(/\/$/, "") &&
    !name.startsWith("/") &&
    written === undefined
  ) {
    const relative = posix.relative(posix.dirname(file), now);
    if (kind !== "path" || name.startsWith(".") || !relative.startsWith("../"))
      return `${name.startsWith("./") && !relative.startsWith("../") ? "./" : ""}${relative}${slash}`;
  }
  if (start === -1 || name.startsWith("../")) return undefined;
  const above = old.slice(0, start);
  const isBeside = now.startsWith(above);
  // The doc may leave out the extension, or give that of the build.
  const path = (isBeside ? now.slice(start) : now).replace(/\.\w+$/, (extension) =>
    old.endsWith(bare) ? extension : posix.extname(bare),
  );
  if (written === undefined) return `${/^\.?\//.exec(name)?.[0] ?? ""}${path}${slash}`;
  if (written.replaceAll(".", "/") === name) return isBeside ? path.replaceAll("/", ".") : undefined;
  // A branch of a drawn tree can be renamed, but not moved.
  const parent = old.slice(0, old.length - barePath(written).length);
  return now.startsWith(parent) ? now.slice(parent.length) + slash : undefined;
}
