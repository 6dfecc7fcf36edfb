export const capital = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** A message of the daemon as a sentence, without ST's code, which is for the log. */
export const sentence = (text: string): string =>
  capital(text.replace(/ \(VL53LX_\w+, -?\d+\)/g, '').replace(' in state_dir', '')).replace(/[^.?…]$/, '$&.');

export const timeOfDay = (date: Date): string =>
  date.toLocaleString(undefined, {
    weekday: date.toDateString() === new Date().toDateString() ? undefined : 'short',
    hour: '2-digit',
    minute: '2-digit',
    second: '2-digit',
  });
