/** `goesOn` is asked only when the next value is wanted. */
export function* takeWhile<T>(values: Iterable<T>, goesOn: () => boolean): Generator<T> {
  for (const value of values) {
    if (!goesOn()) return;
    yield value;
  }
}
