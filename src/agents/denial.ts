const DENIED = /read-only file system|\bEROFS\b|operation not permitted|\bEPERM\b/i;
const QUOTED_PATH = /['"`‘](\/[^'"`’\n]+)/;
const BARE_PATH = /(?:^|\s)(\/[^\s:,]+)/g;

/** If the text tells of a path that a sandbox refused: a sentence with that path and the way on. */
export function denialIn(text: string): string | undefined {
  const line = text
    .split("\n")
    .map((one) => one.slice(0, 2000))
    .findLast((one) => DENIED.test(one));
  if (line === undefined) return undefined;
  // A shell names itself first.
  const bare = [...line.matchAll(BARE_PATH)]
    .map((match) => match[1])
    .findLast((one) => !/\/bin\/\w*sh$/.test(one ?? ""));
  const path = QUOTED_PATH.exec(line)?.[1] ?? bare;
  if (path === undefined && !/read-only|EROFS/i.test(line)) return undefined;
  return `The sandbox seems to have denied it ${path ?? "a file outside its workspace"}. Pass --writable PATH for that folder, or --sandbox off.`;
}
