import { RunError } from '../../../core/kit.ts';
import { addressOf, isTransientStatus, TransientError } from '../../http/index.ts';

/** What a server answered, with all of its body. */
export interface Answer {
  readonly url: string;
  readonly status: number;
  readonly body: string;
}

/** A refusal that another try would not change. Most come as 403, so only the Java exception tells them apart. */
export class Refusal extends RunError {
  constructor(
    readonly exception: string | undefined,
    message: string,
    hint?: string,
  ) {
    super(message, { hint });
  }
}

/** A NameNode is there, but in safe mode or on standby. */
export class NotNow extends TransientError {}

export const refusedWith = (error: unknown, ...exceptions: string[]): error is Refusal =>
  error instanceof Refusal && exceptions.includes(error.exception ?? '');

const PASSING =
  /^(Standby|Retriable|SafeMode|ObserverRetryOnActive|AlreadyBeingCreated|Connect|SocketTimeout|EOF)Exception$/;

const STANDBY_HINT = 'List every NameNode: webhdfs://first:9870,second:9870/path.';
const USER_HINT = "The user is the URL's, else HADOOP_USER_NAME, else the login name.";
const SIGN_IN_HINT = 'A gateway takes "user" and "password". Under Kerberos, leave those out.';
const ADDRESS_HINT = "Check that the address is that of the NameNode's web server, and that WebHDFS is on.";

function parsed<Body>({ body }: Answer): Body | undefined {
  try {
    return JSON.parse(body) ?? undefined;
  } catch {
    return undefined;
  }
}

/** The one member of a successful answer. A login page is not taken for one. */
export function memberOf<Member>(answer: Answer, name: string): Member {
  if (answer.status !== 200) throw failureOf(answer);
  const member = parsed<Record<string, Member>>(answer)?.[name];
  if (member !== undefined) return member;
  throw new RunError(`The answer of ${addressOf(answer.url)} is not one of WebHDFS.`, { hint: ADDRESS_HINT });
}

export function failureOf(answer: Answer): RunError {
  const { status, url } = answer;
  const { exception, message } =
    parsed<{ RemoteException?: { exception?: string; message?: string } }>(answer)?.RemoteException ?? {};
  // The lines after the first are a Java stack.
  const reason = message?.trim().split('\n', 1)[0]?.replace(/\.$/, '');
  const text = `${addressOf(url)} answered ${exception ?? `with status ${status}`}${reason ? `: ${reason}` : ''}.`;
  // A standby that is asked to check a token wraps its refusal in another exception.
  if (exception === 'StandbyException' || reason?.includes('StandbyException')) {
    return new NotNow(text, { hint: STANDBY_HINT });
  }
  // HttpFS passes on the NameNode's words under an exception of its own.
  if (PASSING.test(exception ?? '') || reason?.includes('Name node is in safe mode')) return new NotNow(text);
  if (isTransientStatus(status)) return new TransientError(text);
  if (status === 401) return new Refusal(exception, text, SIGN_IN_HINT);
  if (exception === 'AccessControlException') return new Refusal(exception, text, USER_HINT);
  return new Refusal(exception, text, exception ? undefined : ADDRESS_HINT);
}
