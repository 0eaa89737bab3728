/** The bytes break ORC's rules. Any other error is about a file that may well be sound. */
export class Damage extends Error {
  constructor(fault: string, options?: ErrorOptions) {
    super(`the file is damaged: ${fault}`, options);
  }
}

/** A value that no reader would give back as it was. */
export class Unwritable extends Error {}
