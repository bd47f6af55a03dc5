/** Raise it whenever a module that was generated earlier would no longer run, or run wrongly. */
export const RUNTIME_VERSION = 2;
