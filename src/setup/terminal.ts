import { clearLine, cursorTo } from 'node:readline';
import * as clack from '@clack/prompts';
import { text as oneLine, type Format } from '../config/formats.ts';
import { messageOf } from '../text/quote.ts';
import { Cancelled, readAnswer, type Dialogue } from './dialogue.ts';

function objection<T>(format: Format<T>, answer: string): string | undefined {
  try {
    readAnswer(format, answer);
    return undefined;
  } catch (error) {
    return `${messageOf(error)}.`;
  }
}

/** The conversation on a terminal. Clack's spinner is of no use here: on Ctrl-C it ends the process, with code 0. */
export function terminalDialogue(stop: AbortSignal): Dialogue {
  /** Clack never takes its listener off a signal, so each prompt gets one of its own. */
  async function answered<T>(prompt: (signal: AbortSignal) => Promise<T | symbol>): Promise<T> {
    const own = new AbortController();
    const abort = (): void => own.abort();
    stop.addEventListener('abort', abort);
    const answer = stop.aborted ? undefined : await prompt(own.signal);
    stop.removeEventListener('abort', abort);
    if (stop.aborted || clack.isCancel(answer)) throw new Cancelled();
    return answer as T;
  }

  async function typed<T>(format: Format<T>, options: clack.TextOptions): Promise<T> {
    const validate = (answer = ''): string | undefined => objection(format, answer || (options.defaultValue ?? ''));
    return readAnswer(format, await answered((signal) => clack.text({ ...options, validate, signal })));
  }

  clack.intro('tof2mqtt setup. Nothing is changed until the end, so Ctrl-C is safe.');
  return {
    attended: true,
    say: (text) => clack.log.success(text),
    warn: (text) => clack.log.warn(text),
    flash(line) {
      cursorTo(process.stdout, 0);
      // A line that wraps could not be replaced.
      process.stdout.write(line && `   ${line}`.slice(0, (process.stdout.columns || 80) - 1));
      clearLine(process.stdout, 1);
    },
    end: (text) => clack.outro(text.replaceAll('\n', '\n   ')),
    confirm: (message, initialValue = true) => answered((signal) => clack.confirm({ message, initialValue, signal })),
    ask: (message, format, usual) => typed(format, { message, placeholder: usual, defaultValue: usual }),
    edit: (message, format, usual) => typed(format, { message, initialValue: usual }),
    async askSecret(message) {
      const validate = (answer = ''): string | undefined => (answer ? objection(oneLine, answer) : undefined);
      return (await answered((signal) => clack.password({ message, validate, signal }))) ?? '';
    },
    async choose(message, options) {
      const numbered = options.map(({ label }, value) => ({ label, value }));
      return options[await answered((signal) => clack.select({ message, options: numbered, signal }))].value;
    },
  };
}
