import type { Group } from './segments.ts';

/** 512 MB of hashes, enough for a file of 5 GB. A tape with more rows is searched for duplicates in full, shard by shard. */
const MOST_HASHES = 64_000_000;

/** Tells which groups of a tape cannot hold a loan twice, so that they need not be read again. */
export class RepeatWatch {
  private readonly hashes = new Map<Group, Int32Array[]>();
  private count = 0;

  /** Takes the `wideHashes` of some of the group's ids. */
  add(group: Group, hashes: Int32Array): void {
    const parts = this.hashes.get(group) ?? [];
    this.hashes.set(group, parts);
    this.count += hashes.length / 2;
    if (this.count <= MOST_HASHES) parts.push(hashes);
  }

  suspects(): Group[] {
    return [...this.hashes].filter(([, parts]) => this.count > MOST_HASHES || hasRepeat(parts)).map(([group]) => group);
  }
}

/** By open addressing. A slot is two words, and the second is made odd to tell it from an empty one. */
function hasRepeat(parts: readonly Int32Array[]): boolean {
  const words = parts.reduce((length, part) => length + part.length, 0);
  const bits = 32 - Math.clz32(0.75 * words + 1);
  const slots = new Int32Array(2 << bits);
  const mask = slots.length - 1;
  for (const part of parts) {
    for (let at = 0; at < part.length; at += 2) {
      const first = part[at];
      const second = part[at + 1] | 1;
      let slot = (first >>> (32 - bits)) << 1;
      for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
        if (slots[slot] === first && slots[slot + 1] === second) return true;
      }
      slots[slot] = first;
      slots[slot + 1] = second;
    }
  }
  return false;
}
