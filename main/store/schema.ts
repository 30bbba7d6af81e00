/** The tables as the migrations make them, to hold a database against. */
import { loadSqlite } from '../system/native-modules.ts';
import { MIGRATIONS } from './migrations.ts';

/** In every table, the columns of these names hold JSON. */
const JSON_COLUMNS = ['value', 'definition', 'details', 'evidence', 'message'];

export interface SchemaColumn {
  name: string;
  kind: 'rowid' | 'integer' | 'text' | 'json';
  isNullable: boolean;
}

export interface SchemaTable {
  name: string;
  columns: SchemaColumn[];
}

interface ColumnInfo {
  name: string;
  type: string;
  notnull: number;
  pk: number;
}

function kindOf({ name, type, pk }: ColumnInfo, keyLength: number): SchemaColumn['kind'] {
  if (type === 'INTEGER') return pk > 0 && keyLength === 1 ? 'rowid' : 'integer';
  return JSON_COLUMNS.includes(name) ? 'json' : 'text';
}

function describeColumns(infos: ColumnInfo[]): SchemaColumn[] {
  const keyLength = infos.filter(({ pk }) => pk > 0).length;
  return infos.map((info) => ({
    name: info.name,
    kind: kindOf(info, keyLength),
    isNullable: info.notnull === 0 && info.pk === 0,
  }));
}

export function expectedTables(): SchemaTable[] {
  const { DatabaseSync } = loadSqlite();
  const sqlite = new DatabaseSync(':memory:');
  try {
    sqlite.exec(MIGRATIONS.join(';'));
    const list = sqlite.prepare("SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'");
    const describe = sqlite.prepare('SELECT * FROM pragma_table_info(?)');
    const names = (list.all() as { name: string }[]).map(({ name }) => name);
    return names.map((name) => ({ name, columns: describeColumns(describe.all(name) as ColumnInfo[]) }));
  } finally {
    sqlite.close();
  }
}
