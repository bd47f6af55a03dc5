import { expect, it } from 'vitest';
import { isLoopback } from '../../../src/gateway/inputs/bind.js';

it('tells loopback addresses from others, however they are written', () => {
  const loopback = ['127.0.0.1', '127.9.8.7', '::1', '0:0:0:0:0:0:0:1', '::ffff:127.0.0.1'];
  const others = ['0.0.0.0', '::', '192.0.2.1', '2001:db8::1', '::ffff:192.0.2.1', 'fe80::1%eth0'];
  expect([...loopback, ...others].filter(isLoopback)).toEqual(loopback);
});
