import { byRename } from '../../stores/by-rename/method.ts';
import { committingBy } from './staged-committer.ts';

export const openCommitter = committingBy(byRename);
