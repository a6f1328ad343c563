import { execFile } from 'node:child_process';
import { resolve } from 'node:path';

export const CLI = resolve('dist/cli/main.js');

interface Result {
  status: number;
  stdout: string;
  stderr: string;
}

/** Runs the built CLI. */
export function runoff(args: readonly string[], cwd?: string): Promise<Result> {
  return new Promise((done) => {
    execFile(process.execPath, [CLI, ...args], { cwd, maxBuffer: 2 ** 28 }, (error, stdout, stderr) =>
      done({ status: error ? Number(error.code ?? -1) : 0, stdout, stderr }),
    );
  });
}

/** Runs a command that must succeed, and gives its JSON. */
export async function runoffJson(args: readonly string[]) {
  const { status, stdout, stderr } = await runoff([...args, '--json']);
  if (status !== 0) throw new Error(`runoff ${args.join(' ')} exited with ${status}: ${stderr}`);
  return JSON.parse(stdout);
}
