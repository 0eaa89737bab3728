import { memberOf, refusedWith } from './answers.ts';
import { answerOf, type Cluster, type Operation } from './cluster.ts';

interface Access {
  readonly owner: string;
  readonly group: string;
  readonly permission: string;
  readonly aclBit?: boolean;
}

/** Gives `to` the permissions and ACL of `from`, and its owner and group as far as this user may. */
export async function copyAccess(cluster: Cluster, from: string, to: string): Promise<void> {
  const ask = (method: 'GET' | 'PUT', path: string, parameters: Operation['parameters']) =>
    cluster.retrying(async () => answerOf(await cluster.ask({ method, path, parameters })));
  const statusOf = async (path: string) =>
    memberOf<Access>(await ask('GET', path, { op: 'GETFILESTATUS' }), 'FileStatus');
  const [wanted, present] = await Promise.all([statusOf(from), statusOf(to)]);

  if (wanted.aclBit) {
    const { entries } = memberOf<{ entries: string[] }>(await ask('GET', from, { op: 'GETACLSTATUS' }), 'AclStatus');
    await ask('PUT', to, { op: 'MODIFYACLENTRIES', aclspec: entries.join(',') });
  }
  if (wanted.aclBit || wanted.permission !== present.permission)
    await ask('PUT', to, { op: 'SETPERMISSION', permission: wanted.permission });
  for (const role of ['group', 'owner'] as const) {
    if (wanted[role] === present[role]) continue;
    await ask('PUT', to, { op: 'SETOWNER', [role]: wanted[role] }).catch((error: unknown) => {
      if (!refusedWith(error, 'AccessControlException')) throw error;
    });
  }
}
