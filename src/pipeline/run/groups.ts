/** Cuts a list into the inputs of jobs. A group ends with the item that brings its weight up to `weight`. */
export function inGroups<Item>(items: Iterable<Item>, weight: number, weigh: (item: Item) => number): Item[][] {
  const groups: Item[][] = [];
  let filled = Infinity;
  for (const item of items) {
    if (filled >= weight) {
      groups.push([]);
      filled = 0;
    }
    groups.at(-1)!.push(item);
    filled += weigh(item);
  }
  return groups;
}
