/** Maps a value to nothing, to one value, or to several. */
export type Mapping<Item> = (item: Item) => Item | Iterator<Item> | undefined;

/** Feeds each step's results to the next, depth first and lazily. A loop, so that steps can be any number. */
export function* runSteps<Item extends object>(
  steps: readonly Mapping<Item>[],
  input: Item,
  from = 0,
): Generator<Item> {
  const forks: { results: Iterator<Item>; resumeAt: number }[] = [];
  let item: Item | undefined = input;
  for (let at = from; ; ) {
    while (item !== undefined && at < steps.length) {
      const result: ReturnType<Mapping<Item>> = steps[at++](item);
      if (result !== undefined && "next" in result) {
        forks.push({ results: result, resumeAt: at });
        item = undefined;
      } else item = result;
    }
    if (item !== undefined) yield item;
    const fork = forks.at(-1);
    if (fork === undefined) return;
    const next = fork.results.next();
    if (next.done) forks.pop();
    item = next.done ? undefined : next.value;
    at = fork.resumeAt;
  }
}
