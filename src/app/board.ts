import { busPath, type Board } from '../hardware/board.ts';

const ADVICE: Record<string, string> = {
  ENOENT: 'is not enabled. "Enable I2C" on this app\'s Documentation tab shows how',
  EPERM: 'is closed to this app. Restart the app, and see its Documentation tab for the buses that it may use',
};

/** The same board, with advice that holds on Home Assistant OS, which has no raspi-config. */
export function withAppAdvice(board: Board): Board {
  return {
    ...board,
    openBus(number) {
      try {
        return board.openBus(number);
      } catch (error) {
        const cause = (error as Error).cause as NodeJS.ErrnoException | undefined;
        const advice = ADVICE[cause?.code ?? ''];
        throw advice ? new Error(`${busPath(number)} ${advice}`, { cause }) : error;
      }
    },
  };
}
