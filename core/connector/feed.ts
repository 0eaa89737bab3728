/** How far a stream has read one source. Plain JSON that stays small, since the checkpoint holds it. */
export type Offset = unknown;

/** The endless side of a source. It cuts what arrives into batches, each of which is an ordinary source. */
export interface Feed<Batch> {
  /** What is read, without secrets. A checkpoint that was made for anything else is refused. */
  readonly identity: string;
  /** For `availableNow`: no batch is to go past what is there at this moment. */
  bound(after: Offset | undefined): Promise<void>;
  /** Takes what lies past the offset of the last published batch. It does not wait for more. */
  advance(after: Offset | undefined): Promise<Advance<Batch>>;
  close(): Promise<void>;
}

export interface Advance<Batch> {
  /** Gives the batch, under the same schema each time, and as often as it is asked until the next `advance`. */
  readonly source: Batch;
  /** Stored once the batch is published, or at once if there is no need for a batch. */
  readonly offset: Offset;
  /** Whether it has taken anything. If not, `source` is empty. */
  readonly fresh: boolean;
  /** Nothing will come after this. */
  readonly ended?: boolean;
  /** What the user should know of the data that it has passed over. */
  readonly notes?: readonly string[];
}

export const OUTPUT_MODES = ['append', 'update', 'complete'] as const;

export type OutputMode = (typeof OUTPUT_MODES)[number];
