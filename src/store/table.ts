import { parseJson } from "../support/parse-json.js";
import type { Database, SqlValue } from "./database.js";

/** For `IN`, with `listOf` as its parameter. */
export const AMONG = "(SELECT value FROM json_each(?))";
export const listOf = (values: readonly (string | number | null)[]): string => JSON.stringify(values);

/** For a JSON column, so that one damaged row does not fail the whole query. */
export const ifValid = (column: string): string => `iif(json_valid(${column}), ${column}, NULL)`;

const PAGE_ROWS = 500;

export type Redact = (text: string) => string;

export interface Connection {
  readonly db: Database;
  readonly redact: Redact;
  /** Hears of a value that cannot be read, such as "The review of row 3 in reviews". */
  onDamage(what: string): void;
}

type NullableColumn<Row> = { [K in keyof Row]: null extends Row[K] ? K : never }[keyof Row];
export type NewRow<Row> = Omit<Row, "id" | NullableColumn<Row>> & Partial<Pick<Row, NullableColumn<Row>>>;

/** Typed rows of one table. Every string passes `redact` on its way in, so no caller can store a secret. */
export class Table<Row extends { readonly id: number }> {
  protected readonly db: Database;
  protected readonly redact: Redact;

  constructor(
    private readonly connection: Connection,
    private readonly name: string,
    /** Columns that hold anything but a string or a number, each with what a damaged value is read as. */
    private readonly json: Partial<Row>,
  ) {
    this.db = connection.db;
    this.redact = connection.redact;
  }

  insert(row: NewRow<Row>): Row {
    const { columns, values } = this.encode(row);
    const marks = columns.map(() => "?").join(", ");
    return this.one(`INSERT INTO ${this.name} (${columns.join(", ")}) VALUES (${marks}) RETURNING *`, values);
  }

  update(id: number, changes: Partial<Row>): Row {
    const { columns, values } = this.encode(changes);
    const settings = columns.map((column) => `${column} = ?`).join(", ");
    return this.one(`UPDATE ${this.name} SET ${settings} WHERE id = ? RETURNING *`, [...values, id]);
  }

  get(id: number): Row {
    return this.one(`SELECT * FROM ${this.name} WHERE id = ?`, [id]);
  }

  find(id: number): Row | undefined {
    return this.first("id = ?", id);
  }

  latest(): Row | undefined {
    return this.first("1 ORDER BY id DESC");
  }

  among(ids: readonly (number | null)[]): Row[] {
    return this.where(`id IN ${AMONG} ORDER BY id`, listOf(ids));
  }

  /** Of one run or of all, a page at a time, so memory stays flat and a running night is never held up. */
  protected *paged(runId: number | null): Generator<Row> {
    for (let after: number | undefined = 0; after !== undefined; ) {
      const condition = `id > ? AND (? IS NULL OR +runId = ?) ORDER BY id LIMIT ${PAGE_ROWS}`;
      const page: Row[] = this.where(condition, after, runId, runId);
      yield* page;
      after = page.at(-1)?.id;
    }
  }

  /** `condition` is SQL written in the source. Values go in `params`. */
  protected where(condition: string, ...params: SqlValue[]): Row[] {
    return this.select(`SELECT * FROM ${this.name} WHERE ${condition}`, params);
  }

  protected first(condition: string, ...params: SqlValue[]): Row | undefined {
    return this.where(`${condition} LIMIT 1`, ...params)[0];
  }

  protected count(condition: string, ...params: SqlValue[]): number {
    const sql = `SELECT count(*) AS total FROM ${this.name} WHERE ${condition}`;
    return this.db.get<{ total: number }>(sql, ...params)?.total ?? 0;
  }

  private one(sql: string, params: readonly SqlValue[]): Row {
    const [row] = this.select(sql, params);
    if (!row) throw new Error(`The store has no such row in ${this.name}`);
    return row;
  }

  private select(sql: string, params: readonly SqlValue[]): Row[] {
    const rows = this.db.all<Record<string, unknown>>(sql, ...params);
    for (const row of rows) {
      for (const [column, fallback] of Object.entries(this.json)) {
        if (row[column] === null) continue;
        const value = parseJson(String(row[column]));
        const isSound = fallback === null ? value !== undefined : kindOf(value) === kindOf(fallback);
        if (!isSound) this.connection.onDamage(`The ${column} of row ${row.id} in ${this.name}`);
        row[column] = isSound ? value : fallback;
      }
    }
    return rows as Row[];
  }

  private encode(row: object): { columns: string[]; values: SqlValue[] } {
    const entries = Object.entries(row).filter(([, value]) => value !== undefined);
    const clean = (value: unknown): unknown => (typeof value === "string" ? this.redact(value) : value);
    return {
      columns: entries.map(([column]) => `"${column}"`),
      values: entries.map(([column, value]) =>
        value !== null && column in this.json
          ? JSON.stringify(value, (_key, inner) => clean(inner))
          : (clean(value) as SqlValue),
      ),
    };
  }
}

const kindOf = (value: unknown): string => Object.prototype.toString.call(value);
