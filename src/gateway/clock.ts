/** A clock that is set back by more than this is followed, or all times would be wrong for as long. */
const MAX_LEAD_MICROSECONDS = 1e6;

let latest = 0;

/**
 * Seconds since 1970, and a microsecond later if that time has been given out: a database keeps one
 * reading for each name and time. A double tells microseconds apart until the year 2242.
 */
export function uniqueNow(): number {
  const time = Date.now() * 1000;
  const isTaken = time <= latest && latest - time < MAX_LEAD_MICROSECONDS;
  latest = isTaken ? latest + 1 : time;
  return latest / 1e6;
}
