export {
  addressOf,
  type HttpRequest,
  type HttpResponse,
  type HttpSettings,
  isTransientStatus,
  networkFailure,
  send,
  transportFor,
} from './request.ts';
export {
  Backoff,
  hasAnswered,
  noteAnswer,
  type Patience,
  type RetryPolicy,
  retrying,
  TransientError,
} from './retry.ts';
export { type Kerberos, kerberosOf, sendSignedIn, signedIn } from './sign-in.ts';
