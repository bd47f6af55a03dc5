import type { GeneratedFile } from '../../codegen/text.js';
import { resolveLimits } from '../../common/limits.js';
import { checkPacks } from '../template/check-packs.js';
import { renderEncoder, type GenerateOptions } from '../template/generate.js';
import { readTemplate } from '../template/read-template.js';
import type { Values } from '../template/values.js';
import { codesOf } from './codes.js';
import { DeviceSchema } from './device-schema.js';
import { renderScript } from './lorawan.js';
import { planFrames } from './plan.js';
import { writeFrame } from './write-frame.js';

interface DeviceOptions extends Omit<GenerateOptions, 'alignment'> {
  /** `c`, the default, gives the encoder and the XSD, and `lorawan` a network server's decoder. */
  language?: 'c' | 'lorawan';
  includeOptions?: boolean;
}

/** The code for the frames of a JSON template's device schema. */
export function generateDevice(
  input: string | Uint8Array,
  options: DeviceOptions,
): GeneratedFile[] {
  const template = readTemplate(input, resolveLimits(options.limits));
  checkPacks(template, options);
  return deviceFiles(new DeviceSchema(template, options.name), options);
}

/** For any template, even one whose packs are invalid. */
export function deviceFiles(device: DeviceSchema, options: DeviceOptions): GeneratedFile[] {
  const { name, includeOptions } = options;
  const codes = codesOf(device, includeOptions);
  if (options.language === 'lorawan') {
    return [{ name: `${name}.js`, text: renderScript(device, codes, options) }];
  }
  const expected = (values: Values) => writeFrame(device, values, includeOptions);
  const encoder = renderEncoder(device.template, planFrames(device, codes), {
    ...options,
    expected,
  });
  return [...encoder, { name: `${name}.xsd`, text: device.xsd }];
}
