/** A record's own entry. Names come from data, so `constructor` must not find a function. */
export function own<Entry>(record: Record<string, Entry> | undefined, key: string): Entry | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined;
}
