import { badOption } from '../../../../common/arguments.js';

export const DAY = 86_400;

/** The times since 1970 at which a zone's clocks show `local`: none or two when they are reset. */
export type Zone = (local: number) => number[];

/** The seconds ahead of UTC for `Z`, `UTC`, `+01:00` or `GMT-5`; undefined for other text. */
export function offsetOf(text: string): number | undefined {
  const match = /^(?=.)(?:Z|UTC|GMT)?(?:([-+])([01]?\d)(?::?([0-5]\d))?)?$/i.exec(text);
  if (!match) return undefined;
  const [, sign, hours = 0, minutes = 0] = match;
  return (sign === '-' ? -60 : 60) * (Number(hours) * 60 + Number(minutes));
}

export function zoneOf(timeZone: string): Zone {
  const fixed = offsetOf(timeZone);
  if (fixed !== undefined) return (local) => [local - fixed];
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    throw badOption('timeZone', 'UTC, an offset or a name such as Europe/Oslo', timeZone);
  }
  const offsetAt = (time: number) => offsetOf(format.format(time * 1000).split(' ')[1])!;
  // Intl is slow, so it is asked about single times only near a change of the offset.
  const around = new Map<number, [before: number, after: number]>();
  return (local) => {
    const day = Math.floor(local / DAY) * DAY;
    if (!around.has(day)) around.set(day, [offsetAt(day - DAY), offsetAt(day + 2 * DAY)]);
    const [before, after] = around.get(day)!;
    if (before === after) return [local - before];
    return [local - before, local - after].filter((time) => time + offsetAt(time) === local);
  };
}
