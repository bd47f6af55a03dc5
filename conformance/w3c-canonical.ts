import { w3cSuite } from './support/w3c.js';

export default w3cSuite('W3C Canonical EXI', 'canonical.jsonl');
