const [CLAIMED, ANSWERED] = [0, 1];

export const sharedCounters = (count: number): Int32Array => new Int32Array(new SharedArrayBuffer(4 * count));

/** A chunk's rows in slices, which threads claim one at a time. So a thread that is slow or absent just takes fewer. */
export class Slices {
  readonly count: number;

  constructor(
    private readonly length: number,
    readonly rows: number,
    readonly counters = sharedCounters(2),
  ) {
    this.count = Math.ceil(length / rows);
  }

  claim(): number | undefined {
    const slice = Atomics.add(this.counters, CLAIMED, 1);
    return slice < this.count ? slice : undefined;
  }

  range(slice: number): [start: number, end: number] {
    return [slice * this.rows, Math.min(this.length, (slice + 1) * this.rows)];
  }

  /** A worker says that it has posted an answer. */
  announce(): void {
    Atomics.add(this.counters, ANSWERED, 1);
    Atomics.notify(this.counters, ANSWERED);
  }

  /** Blocks until workers have posted so many answers, or none has come for `patience` milliseconds. */
  awaitAnswers(count: number, patience: number): void {
    for (;;) {
      const answered = Atomics.load(this.counters, ANSWERED);
      if (answered >= count || Atomics.wait(this.counters, ANSWERED, answered, patience) === 'timed-out') return;
    }
  }
}
