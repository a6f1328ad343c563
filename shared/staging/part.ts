import { hashAt, shardCountFor } from '../loan/shard.ts';
import type { ObjectStore } from '../store/ports.ts';
import { encodeInPieces } from '../table/arrow.ts';
import { wideHashes } from '../table/digest.ts';
import { isBlankId } from '../table/ids.ts';
import { concatTables, sliceRows, withValuesInUse } from '../table/rows.ts';
import { isText, numbersOf, type Table, withColumns } from '../table/table.ts';
import { type Tally, tallyOf } from './profile.ts';
import { type Group, partKey, type Segment } from './segments.ts';

/** Batches of a tape that are stored as one object. It is plain data, so that another thread can take it. */
export interface Part {
  folder: string;
  index: number;
  batches: Table[];
  withBookRates: boolean;
}

export interface StoredSegment {
  segment: Segment;
  tally: Tally;
  /** The `wideHashes` of its ids. */
  hashes: Int32Array;
}

export type StorePart = (part: Part) => Promise<StoredSegment[]>;

/** Small enough that a shard reads little that is not its own, large enough to be worth a request. */
const ROWS_PER_SEGMENT = 16_384;

/** Splits a part by group and by the hash of the id, and stores it. */
export async function storePart(objects: ObjectStore, part: Part): Promise<StoredSegment[]> {
  const keys = concatTables(part.batches.map((batch) => withColumns(batch, ['as_of'])));
  const buckets = [...groupsOf(keys)].flatMap(([group, rows]) => {
    const count = shardCountFor(rows.length, ROWS_PER_SEGMENT);
    const own = Array.from({ length: count }, (_, index) => ({ group, index, count, rows: [] as number[] }));
    for (const row of rows) own[count === 1 ? 0 : hashAt(keys.ids, row) & (count - 1)].rows.push(row);
    return own;
  });
  const order = new Int32Array(([] as number[]).concat(...buckets.map(({ rows }) => rows)));
  const table = concatTables(part.batches, buckets.length > 1 ? order : undefined);

  const pieces: Uint8Array[] = [];
  let first = 0;
  let offset = 0;
  const stored = buckets.map(({ rows, ...place }): StoredSegment => {
    const own = segmentOf(table, first, first + rows.length);
    const encoded = encodeInPieces(own);
    const length = encoded.reduce((size, piece) => size + piece.length, 0);
    const segment = { ...place, part: part.index, offset, length };
    pieces.push(...encoded);
    first += rows.length;
    offset += length;
    const hashes = wideHashes(own.ids);
    return { segment, tally: tallyOf(own, part.withBookRates, hashes), hashes };
  });
  await objects.put(partKey(part.folder, part.index), Buffer.concat(pieces));
  return stored;
}

function segmentOf(table: Table, first: number, end: number): Table {
  const { ids, columns } = sliceRows(table, first, end);
  for (const [name, column] of columns) if (isText(column)) columns.set(name, withValuesInUse(column));
  return { ids, columns };
}

function groupsOf(table: Table): Map<Group, number[]> {
  const months = table.columns.has('as_of') ? numbersOf(table, 'as_of') : undefined;
  const groups = new Map<Group, number[]>();
  let current: Group | undefined;
  let rows: number[] = [];
  for (let row = 0; row < table.ids.length; row++) {
    const isStray = isBlankId(table.ids, row) || (months && Number.isNaN(months[row]));
    const group = isStray ? 'strays' : months ? months[row] : 'static';
    if (group !== current) {
      current = group;
      rows = groups.get(group) ?? [];
      groups.set(group, rows);
    }
    rows.push(row);
  }
  return groups;
}
