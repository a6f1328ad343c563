#!/usr/bin/env node
import { run } from './program.ts';

// A reader such as `head` may stop early. The command still ends its work, and with its own status.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

process.exitCode = await run(process.argv.slice(2));
