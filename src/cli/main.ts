#!/usr/bin/env node
import { CommanderError } from 'commander';
import { ConfigError } from '../config/config-error.ts';
import { messageOf } from '../text/quote.ts';
import { Exit, UsageError } from './exit.ts';
import { runProgram } from './program.ts';

function exitCodeOf(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? Exit.Ok : Exit.Usage;
  console.error(messageOf(error));
  return error instanceof ConfigError ? Exit.BadConfig : error instanceof UsageError ? Exit.Usage : Exit.Failure;
}

/** Sockets and timers may still be open, so the process is ended, once its output is out. */
function exit(code: number): void {
  process.stdout.on('error', () => undefined).write('', () => process.exit(code));
}

void runProgram(process.argv).catch(exitCodeOf).then(exit);
