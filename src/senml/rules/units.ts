import { scaleDecimal } from './decimal.js';

/** RFC 8428 Table 6, RFC 8798 section 2, then what IANA has registered since. */
// prettier-ignore
export const PRIMARY_UNITS: readonly string[] = [
  'm', 'kg', 'g', 's', 'A', 'K', 'cd', 'mol', 'Hz', 'rad', 'sr', 'N', 'Pa', 'J', 'W', 'C', 'V',
  'F', 'Ohm', 'S', 'Wb', 'T', 'H', 'Cel', 'lm', 'lx', 'Bq', 'Gy', 'Sv', 'kat', 'm2', 'm3', 'l',
  'm/s', 'm/s2', 'm3/s', 'l/s', 'W/m2', 'cd/m2', 'bit', 'bit/s', 'lat', 'lon', 'pH', 'dB', 'dBW',
  'Bspl', 'count', '/', '%', '%RH', '%EL', 'EL', '1/s', '1/min', 'beat/min', 'beats', 'S/m',
  'B', 'VA', 'VAs', 'var', 'vars', 'J/m', 'kg/m3', 'deg', 'NTU',
];

/** A value in the primary unit is `value * multiplier / divisor + offset`. */
export interface SecondaryUnit {
  readonly primary: string;
  readonly multiplier: number;
  readonly divisor?: number;
  readonly offset?: number;
}

/** RFC 8798 section 3, then what IANA has registered since. */
export const SECONDARY_UNITS: Readonly<Record<string, SecondaryUnit>> = {
  ms: { primary: 's', multiplier: 1, divisor: 1000 },
  min: { primary: 's', multiplier: 60 },
  h: { primary: 's', multiplier: 3600 },
  MHz: { primary: 'Hz', multiplier: 1000000 },
  kW: { primary: 'W', multiplier: 1000 },
  kVA: { primary: 'VA', multiplier: 1000 },
  kvar: { primary: 'var', multiplier: 1000 },
  Ah: { primary: 'C', multiplier: 3600 },
  Wh: { primary: 'J', multiplier: 3600 },
  kWh: { primary: 'J', multiplier: 3600000 },
  varh: { primary: 'vars', multiplier: 3600 },
  kvarh: { primary: 'vars', multiplier: 3600000 },
  kVAh: { primary: 'VAs', multiplier: 3600000 },
  'Wh/km': { primary: 'J/m', multiplier: 18, divisor: 5 },
  KiB: { primary: 'B', multiplier: 1024 },
  GB: { primary: 'B', multiplier: 1000000000 },
  'Mbit/s': { primary: 'bit/s', multiplier: 1000000 },
  'B/s': { primary: 'bit/s', multiplier: 8 },
  'MB/s': { primary: 'bit/s', multiplier: 8000000 },
  mV: { primary: 'V', multiplier: 1, divisor: 1000 },
  mA: { primary: 'A', multiplier: 1, divisor: 1000 },
  dBm: { primary: 'dBW', multiplier: 1, offset: -30 },
  'ug/m3': { primary: 'kg/m3', multiplier: 1, divisor: 1000000000 },
  'mm/h': { primary: 'm/s', multiplier: 1, divisor: 3600000 },
  'm/h': { primary: 'm/s', multiplier: 1, divisor: 3600 },
  ppm: { primary: '/', multiplier: 1, divisor: 1000000 },
  '/100': { primary: '/', multiplier: 1, divisor: 100 },
  '/1000': { primary: '/', multiplier: 1, divisor: 1000 },
  hPa: { primary: 'Pa', multiplier: 100 },
  mm: { primary: 'm', multiplier: 1, divisor: 1000 },
  cm: { primary: 'm', multiplier: 1, divisor: 100 },
  km: { primary: 'm', multiplier: 1000 },
  'km/h': { primary: 'm/s', multiplier: 5, divisor: 18 },
  ppb: { primary: '/', multiplier: 1, divisor: 1e9 },
  ppt: { primary: '/', multiplier: 1, divisor: 1e12 },
  VAh: { primary: 'VAs', multiplier: 3600 },
  'mg/l': { primary: 'kg/m3', multiplier: 1, divisor: 1000 },
  'ug/l': { primary: 'kg/m3', multiplier: 1, divisor: 1000000 },
  'g/l': { primary: 'kg/m3', multiplier: 1 },
};

export function secondaryUnit(unit: string | undefined): SecondaryUnit | undefined {
  return unit !== undefined && Object.hasOwn(SECONDARY_UNITS, unit)
    ? SECONDARY_UNITS[unit]
    : undefined;
}

export function toPrimary(value: number, unit: SecondaryUnit): number {
  return scaleDecimal(value, unit.multiplier, unit.divisor, unit.offset);
}
