/** DEFLATE, as the coders are given it. A bundle that never imports this file goes without. */

import { deflateRaw } from 'pako';
import type { Deflate } from './no-deflate.js';
import { createInflater } from './inflater.js';

export const DEFLATE: Deflate = { deflate: (bytes) => deflateRaw(bytes), inflater: createInflater };
