import pMap from 'p-map';
import { z } from 'zod';
import { hashAt, loansOfShard, type Shard, shardCountFor, shardsOverlap } from '../loan/shard.ts';
import { DamagedStore, readDocument, writeDocument } from '../store/documents.ts';
import type { ObjectStore } from '../store/ports.ts';
import { decodeTable, encodeTable } from '../table/arrow.ts';
import { concatTables, takeRows } from '../table/rows.ts';
import type { Table } from '../table/table.ts';

/** What a segment holds: a month's rows, static data, or set-aside rows that have no id or no month. */
const Group = z.union([z.int(), z.enum(['static', 'strays'])]);
export type Group = z.infer<typeof Group>;

const Segment = z.object({
  group: Group,
  index: z.int(),
  count: z.int(),
  part: z.int(),
  offset: z.int(),
  length: z.int(),
});
type Segment = z.infer<typeof Segment>;

const Manifest = z.object({ segments: z.array(Segment) });

/** Small enough that a shard reads little that is not its own, large enough to be worth a request. */
const ROWS_PER_SEGMENT = 16_384;
const READS_AT_ONCE = 8;

export const manifestKey = (folder: string) => `${folder}manifest.json`;
const partKey = (folder: string, part: number) => `${folder}part-${part}.arrows`;

/**
 * A tape's parsed rows. Each part is one object of many segments, split by group and by the hash of the id, so that
 * a shard of any split can fetch its share by byte ranges. The manifest is written last.
 */
export class StagedRows {
  private readonly objects: ObjectStore;
  private readonly folder: string;
  private readonly segments: Segment[];
  private parts = 0;

  constructor(objects: ObjectStore, folder: string, segments: Segment[] = []) {
    this.objects = objects;
    this.folder = folder;
    this.segments = segments;
  }

  static async open(objects: ObjectStore, folder: string): Promise<StagedRows> {
    return new StagedRows(objects, folder, (await readDocument(objects, manifestKey(folder), Manifest)).segments);
  }

  /** Stores the given rows of `table` as one part, and shows each segment to `observe`. */
  async addPart(
    table: Table,
    groups: ReadonlyMap<Group, readonly number[]>,
    observe: (group: Group, rows: Table) => void,
  ): Promise<void> {
    const part = this.parts++;
    const encoded: Uint8Array[] = [];
    let offset = 0;
    for (const [group, rows] of groups) {
      const count = shardCountFor(rows.length, ROWS_PER_SEGMENT);
      const buckets = Array.from({ length: count }, (): number[] => []);
      for (const row of rows) buckets[count === 1 ? 0 : hashAt(table.ids, row) & (count - 1)].push(row);
      buckets.forEach((bucket, index) => {
        const segment = bucket.length === table.ids.length ? table : takeRows(table, new Int32Array(bucket));
        observe(group, segment);
        const bytes = encodeTable(segment);
        encoded.push(bytes);
        this.segments.push({ group, index, count, part, offset, length: bytes.length });
        offset += bytes.length;
      });
    }
    await this.objects.put(partKey(this.folder, part), Buffer.concat(encoded));
  }

  finish(): Promise<void> {
    return writeDocument(this.objects, manifestKey(this.folder), { segments: this.segments });
  }

  async read(group: Group, shard: Shard): Promise<Table> {
    const segments = this.segments.filter((segment) => segment.group === group && shardsOverlap(segment, shard));
    const readSegment = async (segment: Segment) => {
      const key = partKey(this.folder, segment.part);
      const bytes = await this.objects.get(key, { offset: segment.offset, length: segment.length });
      if (bytes?.length !== segment.length) throw new DamagedStore(this.objects.locate(key), 'is missing or cut short');
      return loansOfShard(decodeTable(bytes), segment, shard);
    };
    return concatTables(await pMap(segments, readSegment, { concurrency: READS_AT_ONCE }));
  }
}
