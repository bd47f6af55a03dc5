/** Filled in by scripts/build-web.ts. */

/** The bundle of worker/main.ts. */
declare const WORKER_SOURCE: string;
declare const EXAMPLES: readonly { label: string; text: string; isFirstShown: boolean }[];
