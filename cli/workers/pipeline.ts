import type { MessagePort } from 'node:worker_threads';
import type { ShardTask } from '../../events/steps.ts';
import { type Part, type StoredSegment, storePart } from '../../shared/staging/part.ts';
import { folderStores } from '../../shared/store/folder/stores.ts';
import { finishTask, type ShardStep } from '../shard-task.ts';

export interface ShardWork {
  folder: string;
  step: ShardStep;
  task: ShardTask;
  /** Takes progress messages. */
  port: MessagePort;
}

export async function shard({ folder, step, task, port }: ShardWork): Promise<void> {
  const progress = (message: string) => port.postMessage(message);
  await finishTask(step, task, { stores: folderStores(folder), mustStop: () => false, progress });
}

export interface PartWork {
  folder: string;
  part: Part;
}

export function part({ folder, part }: PartWork): Promise<StoredSegment[]> {
  return storePart(folderStores(folder).objects, part);
}
