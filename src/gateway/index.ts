export { createGateway, type Gateway, type GatewayOptions } from './gateway.js';
export type { Origin } from './origin.js';
export { OutputError, type Delivery, type Output } from './outputs/output.js';
