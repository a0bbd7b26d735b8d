const LONGEST_WAIT_MILLISECONDS = 60_000;

/** Waits for the first fetch to end, but not past a time. */
export async function untilAny(fetches: readonly Promise<void>[], time: number): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const wait = Math.min(time - Date.now(), LONGEST_WAIT_MILLISECONDS);
  const timeIsUp = new Promise<void>((resolve) =>
    wait > 0 ? (timer = setTimeout(resolve, wait)) : resolve(),
  );
  await Promise.race([...fetches, timeIsUp]).finally(() => clearTimeout(timer));
}
