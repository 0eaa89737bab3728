import type { Target } from './target.ts';

/**
 * The capability of a sink whose target other jobs may write too. A run publishes only while it has the turn at all its
 * targets, and leaves at each a ticket by which the next writer can settle it, should it die.
 */
export interface Turns {
  /** Whether no run, alive or dead, has a claim on the target. */
  isClear(): Promise<boolean>;
  /** Waits until no live run has the turn. Clears what dead runs have staged and not begun to publish. */
  take(request: TurnRequest): Promise<Turn>;
  /** Reads a run's verdict at its witness, which may be another target. Undefined if this sink does not reach that. */
  consult(witness: Witness): Promise<Verdict | undefined>;
}

export interface TurnRequest {
  /** Unique to the run that asks. */
  readonly holder: string;
  /** Absent if the turn is taken only to settle what others have left. */
  readonly ticket?: Ticket;
  readonly signal: AbortSignal;
  /** Called while another run has the turn. */
  onWait(): void;
  warn(message: string): void;
}

/** Plain JSON with no secret, which the sink stores at its target. Later releases must read it. */
export interface Ticket {
  readonly version: 1;
  /** The id by which the run's sinks name their staging places. */
  readonly run: string;
  readonly job: string;
  /** Absent at the witness itself. */
  readonly witness?: Witness;
  /** Other targets or the job's state depend on the verdict, so it must outlast the settling. */
  readonly remembered: boolean;
}

/** The one sink of a run whose record says whether the run is published. No set of records could change together. */
export interface Witness {
  readonly run: string;
  readonly sink: string;
  readonly target: Target;
}

/** `gone` if no trace of the run is left there. */
export type Verdict = 'decided' | 'undecided' | 'gone';

/** Once a turn has lapsed, its methods and the sink's `commit` and `rollBack` change nothing, and throw. */
export interface Turn {
  /** The publishes of dead runs, which must be settled before anything else is done to the target. */
  readonly leftovers: readonly Leftover[];
  /** Fails if the staged rows do not suit the target as it now is. Answers false if they would, if staged again. */
  ready(): Promise<boolean>;
  /** Fails if the turn has lapsed. */
  confirm(): Promise<void>;
  /** Records, durably, whether the next writer is to finish this publish or to undo it. */
  decide(decided: boolean): Promise<void>;
  /** Ends the turn, with nothing left to settle. */
  release(): Promise<void>;
  /** Ends the turn, and leaves the ticket for the next writer. Never throws. */
  leave(): Promise<void>;
}

/** Each method may be repeated. */
export interface Leftover {
  readonly ticket: Ticket;
  /** As this target has it recorded. False may only mean that the run died before it could tell. */
  readonly decided: boolean;
  finish(): Promise<void>;
  undo(): Promise<void>;
  /** Removes its ticket and its staged rows, and keeps a verdict that is to be remembered. */
  dismiss(decided: boolean): Promise<void>;
}

/** The error class of a source that finds its data half published by a dead run. */
export const UNFINISHED_PUBLISH = 'UNFINISHED_PUBLISH';
