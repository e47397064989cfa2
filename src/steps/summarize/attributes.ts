import type { Column } from "../../core/features/batch.js";
import { timeUnitOf } from "../../core/summary/look/roles.js";
import { clockTime, timelineOf } from "../../core/summary/timeline.js";
import type { AttributeSummary } from "../../core/summary/types.js";
import { type NumbersPart, NumberStats } from "./numbers.js";
import { Tally, type TallyPart } from "./tally.js";

const MOST_ATTRIBUTES = 2000;
const MOST_COMMONEST = 100;

/** Distinct values that are counted exactly. The later attributes of a very wide table get fewer, to bound memory. */
const exactLimit = (position: number) => (position < 256 ? 8192 : 1024);

interface Attribute<Labels, Numbers> {
  strings: number;
  booleans: number;
  labels: Labels;
  numbers: Numbers;
  /** Of the texts that are ISO dates. */
  times: Numbers;
}

export interface AttributesPart {
  attributes: Map<string, Attribute<TallyPart, NumbersPart | undefined>>;
  truncated: boolean;
}

/** Statistics of each attribute, in the order that they first appear. Fill it from columns, or from parts. */
export class AttributeStats {
  /** Whether there were more attributes than are described. */
  truncated = false;
  private readonly attributes = new Map<string, Attribute<Tally, NumberStats>>();

  add({ name, values }: Column): void {
    const attribute = this.attribute(name);
    if (!attribute) return;
    const { numbers, labels, times } = attribute;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (typeof value === "number") {
        numbers.add(value);
      } else if (typeof value === "string") {
        labels.add(value);
        attribute.strings++;
        const time = clockTime(value);
        if (!Number.isNaN(time)) times.add(time);
      } else if (value !== undefined) {
        labels.add(value);
        attribute.booleans++;
      }
    }
  }

  merge(part: AttributesPart): void {
    this.truncated ||= part.truncated;
    for (const [name, { strings, booleans, labels, numbers, times }] of part.attributes) {
      const attribute = this.attribute(name);
      if (!attribute) continue;
      attribute.strings += strings;
      attribute.booleans += booleans;
      attribute.labels.merge(labels);
      if (numbers) attribute.numbers.merge(numbers);
      if (times) attribute.times.merge(times);
    }
  }

  finish(): AttributesPart {
    const attributes: AttributesPart["attributes"] = new Map();
    for (const [name, { strings, booleans, labels, numbers, times }] of this.attributes) {
      attributes.set(name, {
        strings,
        booleans,
        labels: labels.finish(),
        numbers: numbers.finish(),
        times: times.finish(),
      });
    }
    return { attributes, truncated: this.truncated };
  }

  summarize(features: number): AttributeSummary[] {
    return Array.from(this.attributes, ([name, { strings, booleans, labels, numbers, times }]) => {
      const none = { count: 0, distinct: 0, exact: true, commonest: [] };
      const { count: numeric, distinct, exact, commonest, ...spread } = numbers.summarize(MOST_COMMONEST) ?? none;
      const count = strings + booleans + numeric;
      const summary: AttributeSummary = {
        name,
        type: count === strings ? "string" : count === numeric ? "number" : count === booleans ? "boolean" : "mixed",
        count,
        nulls: features - count,
        distinct: distinct + Math.min(labels.distinct(), strings + booleans),
        exact: exact && labels.exact,
        commonest: [...commonest, ...labels.commonest(MOST_COMMONEST)]
          .sort((a, b) => b.count - a.count)
          .slice(0, MOST_COMMONEST),
        ...spread,
      };
      const unit = timeUnitOf(summary);
      const moments = unit && (unit === "iso" ? times : numbers).finish();
      const timeline = moments && timelineOf(moments.distribution, unit);
      return timeline ? { ...summary, timeline } : summary;
    });
  }

  private attribute(name: string): Attribute<Tally, NumberStats> | undefined {
    const { attributes } = this;
    if (attributes.has(name)) return attributes.get(name);
    if (attributes.size === MOST_ATTRIBUTES) {
      this.truncated = true;
      return undefined;
    }
    const limit = exactLimit(attributes.size);
    const attribute = {
      strings: 0,
      booleans: 0,
      labels: new Tally(limit),
      numbers: new NumberStats(limit),
      times: new NumberStats(limit),
    };
    attributes.set(name, attribute);
    return attribute;
  }
}
