#!/usr/bin/env node
import { Command } from 'commander';
import { MyoloomError, messageOf } from '../core/errors.ts';
import { VERSION } from '../core/version.ts';
import { COMMANDS } from './command-list.ts';
import { refuseFileClash } from './file-clash.ts';

const program = new Command('myoloom')
  .description('Forearm EMG to hand pose, gestures and motor units, and the figures that prove an electrode')
  .version(VERSION)
  .enablePositionalOptions()
  .hook('preAction', (_, command) => refuseFileClash(command))
  .configureOutput({ outputError: (text, write) => write(text.replace(/^error: /, 'myoloom: ')) });

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));

try {
  const [first, second] = process.argv.slice(2);
  const chosen = first === 'help' ? second : first;
  for (const [name, summary, load] of COMMANDS) {
    const command = program.command(name).description(summary);
    if (name === chosen) (await load()).define(command);
  }
  await program.parseAsync();
} catch (error) {
  const hint = error instanceof MyoloomError ? '' : ' (unexpected; set MYOLOOM_DEBUG=1 for the trace)';
  console.error(process.env.MYOLOOM_DEBUG ? error : `myoloom: ${messageOf(error)}${hint}`);
  process.exitCode = 1;
}
