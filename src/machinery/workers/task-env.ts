// A list of what is harmless, since no list of the variables that load code or redirect a request is complete.
const HARMLESS_NAME =
  /^(CI|TZ|LANG|LC_ALL|NO_COLOR|FORCE_COLOR|PYTHONHASHSEED|(NODE|APP|RAILS|RACK|MIX)_ENV)$/;
/** A word, or a time zone. Some of these end up in a file's name, so no path. */
const HARMLESS_VALUE = /^(\w[\w+-]{0,30}(\.[\w-]{1,10}|(\/\w[\w+-]{0,30}){1,2})?)?$/;

/** The part of a task's environment that a worker accepts. */
export function harmlessEnv(env: Readonly<Record<string, string>>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(env).filter(([name, value]) => HARMLESS_NAME.test(name) && HARMLESS_VALUE.test(value)),
  );
}
