#!/usr/bin/env node
import { CommanderError } from 'commander';
import { ConfigError } from '../config/section.ts';
import { libc } from '../hardware/libc.ts';
import { isLookingUp } from '../mqtt/lookup.ts';
import { messageOf } from '../text/quote.ts';
import { Exit, UsageError } from './exit.ts';
import { isJournal, journalLines } from './logger.ts';
import { runProgram } from './program.ts';

function printError(text: string): void {
  process.stderr.write(isJournal(2) ? journalLines('error', text) : `${text}\n`);
}

function exitCodeOf(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? Exit.Ok : Exit.Usage;
  printError(messageOf(error));
  return error instanceof ConfigError ? Exit.BadConfig : error instanceof UsageError ? Exit.Usage : Exit.Failure;
}

function endProcess(code: number): void {
  try {
    if (isLookingUp()) libc().exitNow(code);
  } finally {
    process.exit(code);
  }
}

/** Sockets and timers may still be open, so the process is ended, once its output is out. */
function exit(code: number): void {
  process.stdout.on('error', () => undefined).write('', () => endProcess(code));
}

// Node's own report of a crash would reach the journal as ordinary information.
process.on('uncaughtExceptionMonitor', (error) => isJournal(2) && printError(`crashed: ${messageOf(error)}`));

void runProgram(process.argv).catch(exitCodeOf).then(exit);
