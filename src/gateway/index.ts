export { createGateway, type Gateway } from './gateway.js';
export type { Origin } from './origin.js';
export { OutputError, type Delivery, type Output } from './outputs/output.js';
export type { GatewayOptions } from './settings.js';
