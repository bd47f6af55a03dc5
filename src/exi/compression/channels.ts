/** Section 9.3 combines channels that hold at most this many values. */
const SMALL_CHANNEL = 100;

/**
 * The value channels of a block, given in order of first use, as the streams that are compressed
 * one by one. The first stream starts with the structure channel.
 */
export function groupIntoStreams<Channel extends { readonly datatypes: readonly unknown[] }>(
  channels: Channel[],
  valueCount: number,
): Channel[][] {
  if (valueCount <= SMALL_CHANNEL) return [channels];
  const small = channels.filter(({ datatypes }) => datatypes.length <= SMALL_CHANNEL);
  const large = channels.filter(({ datatypes }) => datatypes.length > SMALL_CHANNEL);
  return [[], ...(small.length > 0 ? [small] : []), ...large.map((channel) => [channel])];
}
