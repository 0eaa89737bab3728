/** The data would unpack to more than the caller allows, which does not make it damaged. */
export class TooLarge extends Error {
  constructor(limit: number) {
    super(`it unpacks to more than ${limit % 2 ** 20 === 0 ? `${limit / 2 ** 20} MiB` : `${limit} bytes`}`);
  }
}

/** The data is sound, as far as is known, but uses a feature of its codec that is not read. */
export class UnsupportedFeature extends Error {}

export const cutShort = (): Error => new Error('unexpected end of data');
export const wrongChecksum = (): Error => new Error('wrong checksum');
