import { wideHashes } from '../table/digest.ts';
import { isBlankId } from '../table/ids.ts';
import { concatTables } from '../table/rows.ts';
import { numbersOf, type Table } from '../table/table.ts';
import { Profiler } from './profile.ts';
import { RepeatWatch } from './repeats.ts';
import type { Group, StagedRows } from './segments.ts';

/** Cells held in memory before they are stored as a part. */
const CELLS_PER_PART = 4_000_000;

/** Splits a tape's batches by month and shard as they come, and profiles each month. */
export class Splitter {
  readonly profilers = new Map<Group, Profiler>();
  readonly repeats = new RepeatWatch();
  private readonly staged: StagedRows;
  private readonly withBookRates: boolean;
  private batches: Table[] = [];
  private cells = 0;

  constructor(staged: StagedRows, withBookRates: boolean) {
    this.staged = staged;
    this.withBookRates = withBookRates;
  }

  async add(batch: Table): Promise<void> {
    this.batches.push(batch);
    this.cells += batch.ids.length * (batch.columns.size + 1);
    if (this.cells >= CELLS_PER_PART) await this.flush();
  }

  async flush(): Promise<void> {
    const table = concatTables(this.batches);
    this.batches = [];
    this.cells = 0;
    if (table.ids.length === 0) return;
    await this.staged.addPart(table, groupsOf(table), (group, rows) => {
      const profiler = this.profilers.get(group) ?? new Profiler(this.withBookRates);
      this.profilers.set(group, profiler);
      const hashes = wideHashes(rows.ids);
      profiler.add(rows, hashes);
      if (group !== 'strays') this.repeats.add(group, hashes);
    });
  }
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
