import type { Value } from "../../../core/features/batch.js";
import { instantOf } from "../column-types.js";
import type { KeepRule } from "../settings.js";

/** A value as keep rules compare it. Dates, and numbers written as text, are numbers. */
export type RankKey = number | string | undefined;

export function toRankKey(value: Value | undefined): RankKey {
  if (typeof value !== "string") return value === undefined ? undefined : Number(value);
  const text = value.trim();
  if (text === "") return undefined;
  const number = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : instantOf(text);
  // Longer whole numbers would lose their last digits; as text of one length they keep their order.
  if (/^\d{16,40}$/.test(text) && !Number.isSafeInteger(number)) return text.padStart(40, "0");
  return Number.isNaN(number) ? text : number;
}

/** Negative when `a` is the better by the rule. A missing value is the worst either way; text is larger than numbers. */
export function compareByRule([, keep]: KeepRule, a: RankKey, b: RankKey): number {
  if (a === b) return 0;
  if (a === undefined || b === undefined) return a === undefined ? 1 : -1;
  const smaller = typeof a === typeof b ? a < b : typeof a === "number";
  return smaller === (keep === "smaller") ? -1 : 1;
}

/** Compares lists that hold one key for each rule. */
export function compareRanks(rules: KeepRule[], a: RankKey[], b: RankKey[]): number {
  for (let rule = 0; rule < rules.length; rule++) {
    const order = compareByRule(rules[rule], a[rule], b[rule]);
    if (order !== 0) return order;
  }
  return 0;
}
