import { z } from 'zod';
import type { Month } from '../calendar/month.ts';
import { StoredMonth } from '../calendar/stored.ts';
import { ACTIVE, reportedStatuses, SET_ASIDE } from '../loan/status.ts';
import { RowsDigest } from '../table/digest.ts';
import { Sum } from '../table/sum.ts';
import { numbersOf, type Table } from '../table/table.ts';
import { addBookRates, BookRateSums } from './book-rates.ts';

/** What one tape says about one month: enough to plan the month, and to check it once it is rolled forward. */
export const MonthProfile = z.object({
  month: StoredMonth,
  /** The same for the same rows, in whatever form and order they came. */
  digest: z.string(),
  /** One per loan. */
  rows: z.int(),
  exits: z.int(),
  setAside: z.int(),
  duplicates: z.int(),
  /** Set-aside rows that cannot be traced to a loan. */
  untraceable: z.int(),
  /** The sum of the active rows' balances. */
  balance: z.number(),
  bookRates: BookRateSums.optional(),
});

export type MonthProfile = z.infer<typeof MonthProfile>;

/** Builds the profile of rows that come in batches, with no loan among them twice. */
export class Profiler {
  rows = 0;
  duplicates = 0;
  readonly digest = new RowsDigest();
  private exits = 0;
  private setAside = 0;
  private readonly balance = new Sum();
  private readonly bookRates?: BookRateSums;

  constructor(withBookRates: boolean) {
    if (withBookRates) this.bookRates = {};
  }

  add(rows: Table, hashes?: Int32Array): void {
    const statuses = reportedStatuses(rows);
    const balance = numbersOf(rows, 'balance');
    for (let row = 0; row < statuses.length; row++) {
      if (statuses[row] === SET_ASIDE) this.setAside++;
      else if (statuses[row] !== ACTIVE) this.exits++;
      else if (!Number.isNaN(balance[row])) this.balance.add(balance[row]);
    }
    this.rows += statuses.length;
    this.digest.add(rows, 'line', hashes);
    if (this.bookRates) addBookRates(this.bookRates, rows, (row) => statuses[row] === ACTIVE);
  }

  /** `strays` are the set-aside rows that may belong to the month but name no loan, or no month. */
  profile(month: Month, strays: Table, untraceable: number): MonthProfile {
    this.digest.add(strays, 'line');
    const { rows, exits, setAside, duplicates, bookRates } = this;
    const balance = this.balance.value;
    return { month, digest: this.digest.value, rows, exits, setAside, duplicates, untraceable, balance, bookRates };
  }
}
