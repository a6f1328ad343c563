import { chmod, readdir } from 'node:fs/promises';
import manifest from '../package.json' with { type: 'json' };
import { bundle, emit } from './bundle.ts';

/** A run loads these on every thread, and as some 140 files they take longer to load than a small tape does to close. */
const BUNDLED = ['hyparquet', 'hyparquet-writer', 'ml-matrix', 'zod'];

export async function buildCli(): Promise<void> {
  const entryPoints = ['cli/main.ts', ...(await readdir('cli/workers')).map((file) => `cli/workers/${file}`)];
  const external = Object.keys(manifest.dependencies).filter((name) => !BUNDLED.includes(name));
  await emit('dist/cli', await bundle({ entryPoints, outdir: 'dist/cli', external }));
  await chmod('dist/cli/main.js', 0o755);
}
