// What S3's errors mean to a user. A server's own words may quote a key or a signature, so those of a sign-in are never shown.

import { messageOf, RunError } from '../../../core/kit.ts';
import { isTransientStatus, TransientError } from '../../http/index.ts';
import type { S3Address } from './address.ts';

/** An answer of S3 that another try would not change. */
export class Refusal extends RunError {
  constructor(
    message: string,
    /** Such as `NoSuchKey`. An answer to HEAD has only a status. */
    readonly code: string,
    readonly status: number,
    hint?: string,
  ) {
    super(message, { hint });
  }
}

/** Whether the error, or one that caused it, is a refusal with one of these codes or statuses. */
export function refusedWith(error: unknown, ...reasons: (string | number)[]): boolean {
  if (error instanceof Refusal) return reasons.includes(error.code) || reasons.includes(error.status);
  return error instanceof Error && refusedWith(error.cause, ...reasons);
}

/** What the SDK adds to an error. */
export interface SdkError extends Error {
  readonly Code?: string;
  readonly Region?: string;
  readonly $metadata?: { readonly clockSkewCorrected?: boolean };
  readonly $response?: { readonly statusCode: number; readonly headers: Readonly<Record<string, string>> };
}

/** These may come under any status, even 200. */
const PASSING =
  /^(SlowDown\w*|InternalError|ServiceUnavailable|RequestTimeout|Throttl\w+|OperationAborted|ConditionalRequestConflict|IncompleteBody|XMinioServerNotInitialized)$/;

export const isPassing = (code: string): boolean => PASSING.test(code);

const KEY_HINT = 'Check "accessKey" and "secretKey", or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.';
const REGION_HINT = 'Set "region" or AWS_REGION to that of the bucket.';
const TOKEN_HINT = 'Sign in again, or check "sessionToken" or AWS_SESSION_TOKEN.';

const MEANINGS: Readonly<Record<string, readonly [message: string, hint?: string]>> = {
  InvalidAccessKeyId: ['The server does not know the access key.', KEY_HINT],
  SignatureDoesNotMatch: ['The secret key does not fit the access key.', KEY_HINT],
  ExpiredToken: ['The session token has expired.', TOKEN_HINT],
  InvalidToken: ['The session token is not valid.', TOKEN_HINT],
  InvalidTokenId: ['The session token is not valid.', TOKEN_HINT],
  AccessDenied: [
    'Access is denied.',
    'Reading needs the rights s3:GetObject and s3:ListBucket, and writing also s3:PutObject, s3:DeleteObject and those for multipart uploads. Check the policies of the key and of the bucket.',
  ],
  AuthorizationHeaderMalformed: ['The server does not accept the region or the form of the key.', REGION_HINT],
  PermanentRedirect: ['The bucket is in another region.', REGION_HINT],
  RequestTimeTooSkewed: ["This machine's clock is too far from the server's.", 'Set the clock.'],
  InvalidObjectState: ['The object is archived.', 'Restore it first.'],
  NoSuchKey: ['There is no such object.'],
};

/** Whether it is S3 that has answered, and not a proxy or another kind of server. */
export const comesFromS3 = ({ Code, $response }: SdkError): boolean =>
  Code !== undefined || $response?.headers['x-amz-request-id'] !== undefined;

export const notS3 = ({ endpoint = 'The server' }: S3Address, what: string): RunError =>
  new RunError(`${endpoint} does not answer as S3 does: ${what}.`, { hint: 'Check "endpoint" or AWS_ENDPOINT_URL.' });

/** The SDK's error is not kept as the cause, since it holds the signed request. */
export function explain(error: SdkError, address: S3Address): RunError {
  if (error instanceof RunError) return error;
  if (error.name === 'CredentialsProviderError' || error.name === 'TokenProviderError') {
    const found = !error.message.includes('from any providers');
    return new RunError(`There are no credentials for S3${found ? `: ${error.message}` : '.'}`, {
      hint: 'Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE, or give "accessKey" and "secretKey".',
    });
  }
  const { Code: code = '', $response } = error;
  if (!$response) return new RunError(messageOf(error));
  const status = $response.statusCode;
  const answered = `The server answered ${code || status}`;
  if (isPassing(code) || status === 500 || (isTransientStatus(status) && !MEANINGS[code]))
    return new TransientError(`${answered}.`);
  if (code === 'RequestTimeTooSkewed' && error.$metadata?.clockSkewCorrected) return new TransientError(`${answered}.`);
  if (code === 'NoSuchBucket') {
    const hint = `Create it, or check its name${address.endpoint ? ` and the endpoint ${address.endpoint}` : ''}.`;
    return new Refusal(`The bucket ${address.name} does not exist.`, code, status, hint);
  }
  if (status < 300) return notS3(address, 'its answer cannot be read');
  const [message = code ? `${answered}: ${withoutKeys(error.message, address)}` : `${answered}.`, hint] =
    MEANINGS[code] ?? [];
  return new Refusal(message, code, status, comesFromS3(error) ? hint : 'Check "endpoint" or AWS_ENDPOINT_URL.');
}

function withoutKeys(text: string, { credentials }: S3Address): string {
  const { AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, AWS_SESSION_TOKEN } = process.env;
  const keys = [...Object.values(credentials ?? {}), AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, AWS_SESSION_TOKEN];
  return keys.reduce<string>((rest, key) => (key ? rest.replaceAll(key, '***') : rest), text).slice(0, 300);
}
