import { builtinModules } from "node:module";

/** Names that languages, platforms and common tools bring, and that a repository need not hold. */
const WELL_KNOWN = `
  document window navigator localStorage sessionStorage addEventListener removeEventListener querySelector
  querySelectorAll innerHTML textContent requestAnimationFrame XMLHttpRequest HTMLElement Deno Bun require import
  ReturnType NonNullable InstanceType ReadonlyArray PromiseLike
  readFile readFileSync writeFile writeFileSync existsSync execSync execFile execFileSync spawnSync spawn exec
  describe it test expect beforeEach afterEach beforeAll afterAll vi jest toBe toEqual toStrictEqual toThrow
  toMatchSnapshot toMatchInlineSnapshot useState useEffect useMemo useCallback useRef useContext useReducer
  print len range open isinstance getattr setattr hasattr super sorted enumerate zip dict list set tuple int str float
  os sys re json time datetime logging typing asyncio subprocess pathlib pytest unittest functools itertools
  tmp_path TypedDict NamedTuple ValueError KeyError IndexError RuntimeError ImportError AttributeError OSError
  ModuleNotFoundError FileNotFoundError AssertionError DeprecationWarning MODULE_NOT_FOUND AbortError
  NotImplementedError TYPE_CHECKING setUp tearDown assertEqual assertRaises
  std core unwrap unwrap_or clone into to_string to_owned HashMap HashSet BTreeMap PathBuf RefCell assert_eq
  fmt errors context strings panic recover make append MarshalJSON UnmarshalJSON ServeHTTP System StringBuilder ArrayList NullPointerException
  NODE_ENV NODE_OPTIONS RUST_LOG RUST_BACKTRACE NO_COLOR GITHUB_TOKEN GH_TOKEN LC_ALL HTTP_PROXY HTTPS_PROXY
  node_modules devDependencies peerDependencies optionalDependencies
  camelCase PascalCase CamelCase UpperCamelCase lowerCamelCase snake_case UPPER_CASE UPPER_SNAKE_CASE SCREAMING_SNAKE_CASE
  JavaScript TypeScript GitHub macOS iOS KiB MiB GiB`;

const PROTOTYPES = [
  Object,
  Array,
  String,
  Number,
  Date,
  Promise,
  Map,
  Set,
  RegExp,
  Function,
  URL,
  AbortSignal,
];

const GLOBAL = new Set([
  ...WELL_KNOWN.trim().split(/\s+/),
  ...builtinModules,
  ...Object.getOwnPropertyNames(globalThis),
]);
const MEMBERS = new Set(
  [Math, JSON, ...PROTOTYPES, ...PROTOTYPES.map((type) => type.prototype)].flatMap((owner) =>
    Object.getOwnPropertyNames(owner),
  ),
);

/** Python's special names, and the error codes of Node, pnpm and browsers. */
const BUILT_IN_FORM = /^__\w+__$|^ERR_[A-Z\d_]+$/;

/** Whatever follows such a name and a dot is not the repository's either. */
export function isGlobal(name: string): boolean {
  return GLOBAL.has(name);
}

export function isBuiltIn(name: string): boolean {
  return GLOBAL.has(name) || MEMBERS.has(name) || BUILT_IN_FORM.test(name);
}
