/** After a failure it starts no more, and waits for the rest, so that nothing is written after the clean-up. */
export async function sideBySide<Item>(items: readonly Item[], width: number, work: (item: Item) => Promise<void>) {
  const waiting = items.values();
  const failures: unknown[] = [];
  const lane = async () => {
    for (const item of waiting) {
      if (failures.length > 0) return;
      await work(item).catch((error: unknown) => failures.push(error));
    }
  };
  await Promise.all(Array.from({ length: width }, lane));
  if (failures.length > 0) throw failures[0];
}
