import type { ShardTask } from '../../events/steps.ts';
import { formatMonth } from '../../shared/calendar/month.ts';
import { shardResultKey, snapshotFolder, snapshotPlace } from '../../shared/ledger/keys.ts';
import { renewLease } from '../../shared/ledger/lease.ts';
import { loadMarket, withBookRates } from '../../shared/ledger/market-files.ts';
import { readSnapshot, snapshotKey, writeSnapshot } from '../../shared/loan/snapshot.ts';
import { marketThrough } from '../../shared/market/market.ts';
import type { HazardModel } from '../../shared/models/model.ts';
import { loadModel } from '../../shared/models/registry.ts';
import { Leg } from '../../shared/replay/leg.ts';
import { readDocument, writeDocument } from '../../shared/store/documents.ts';
import { emptyTable, type Table } from '../../shared/table/table.ts';
import type { StepContext } from '../context.ts';
import { advanceMonth, isCarriedOn } from './month.ts';
import { TapeRows } from './tape-rows.ts';

/**
 * Runs one shard through the months of a leg, until they are done or time is up. What it writes is named by the
 * month's fingerprint, so doing it twice, or late, writes the same bytes to the same place.
 */
export async function advance(task: ShardTask, { stores, mustStop, progress }: StepContext): Promise<ShardTask> {
  const { objects } = stores;
  const { portfolio } = task.run;
  await renewLease(stores, task.run);
  const leg = await readDocument(objects, task.job, Leg);
  const shard = { index: task.shard, count: leg.months[0].shards };
  const market = withBookRates(await loadMarket(objects, leg.series), leg.bookRates);
  const tapes = new TapeRows(objects, portfolio, shard);
  let model: HazardModel | undefined;
  let previous: Table | undefined;

  for (let position = task.position; position < leg.months.length; position++) {
    if (position > task.position && mustStop()) return { ...task, position };
    const plan = leg.months[position];
    const key = snapshotKey(snapshotFolder(portfolio, plan), shard.index);
    const resultKey = shardResultKey(portfolio, plan.fingerprint, shard.index);
    if (!previous && (await objects.has(resultKey)) && (await objects.has(key))) continue;

    progress(`closing ${formatMonth(plan.month)}`, formatMonth(plan.month));
    const before = leg.months[position - 1] ?? leg.previous;
    previous ??= before
      ? await readSnapshot(objects, snapshotPlace(portfolio, before), shard, isCarriedOn)
      : emptyTable();
    if (model?.id !== plan.model) model = await loadModel(objects, portfolio, plan.model);
    const loans = {
      previous,
      rows: await tapes.rows(plan),
      statics: await tapes.statics(plan),
      absence: await tapes.absence(plan),
      period: plan,
      settings: leg.settings,
    };
    const { snapshot, result } = advanceMonth(loans, model, marketThrough(market, plan.month));
    await writeSnapshot(objects, key, snapshot);
    await writeDocument(objects, resultKey, result);
    previous = snapshot;
  }
  return { ...task, position: leg.months.length, done: true };
}
