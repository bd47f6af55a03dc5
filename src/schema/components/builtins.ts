import { BUILTIN_TYPES } from '../../exi/grammar/builtin-types.js';

export function isBuiltinType(local: string): boolean {
  return BUILTIN_TYPES.has(local);
}

export function builtinDerivesFrom(local: string, ancestor: string): boolean {
  if (local === ancestor || local === 'anyType') return local === ancestor;
  return builtinDerivesFrom(String(BUILTIN_TYPES.get(local)?.base ?? 'anyType'), ancestor);
}
