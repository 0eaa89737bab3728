/** Facts for `explain`, in order: `{ format: 'csv', mode: 'overwrite' }`. They hold no secret, and decide nothing. */
export type Details = Readonly<Record<string, string>>;

/** A source or a sink as people see it. Its wording may change freely, since the core only shows it. */
export interface Described {
  /** Where the data is, as the user would say it. */
  readonly location: string;
}
