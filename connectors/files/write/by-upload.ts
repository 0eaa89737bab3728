import { byUpload } from '../../stores/by-upload/method.ts';
import { committingBy } from './staged-committer.ts';

export const openCommitter = committingBy(byUpload);
