// Staging copies a feature into every tile that it touches, and one copy is to count: that in the tile of its centroid,
// or in plain tiles of its first vertex. A feature need not touch that tile, so the other copies are listed, and if one
// turns out to have no such twin, it is counted after all.
import type { FeatureBatch, Value } from "../../core/features/batch.js";
import { firstVertex } from "../../core/geometry/shapes.js";
import { WORLD, worldX, worldY } from "../../core/grid/world.js";

export interface CopyRules {
  /** The names of staging's columns. */
  identifier?: string;
  within?: string;
  duplicated: string;
  /** For a plain tile, which has none of them. */
  tile?: { z: number; x: number; y: number };
  /** Set to count only the copies with these hashes. */
  orphans?: number[];
}

export const STAGING_NAMES = {
  identifier: "staging_identifier",
  within: "staging_centroid_within_tile",
  duplicated: "staging_duplicated",
};

const isTrue = (value: Value | undefined) => value === true || value === 1 || value === "True" || value === "true";

export class Copies {
  /** Hashes of the copies that are at home, and of those that are not. */
  readonly homes: number[] = [];
  readonly strays: number[] = [];
  duplicates = 0;
  private readonly rules: CopyRules;
  private readonly orphans: Set<number> | undefined;

  constructor(rules: CopyRules) {
    this.rules = rules;
    this.orphans = rules.orphans && new Set(rules.orphans);
  }

  /** Gives a function that tells whether a feature of the batch counts. */
  judge(batch: FeatureBatch): (feature: number) => boolean {
    const { rules, orphans } = this;
    const [ids, within, flags] = [rules.identifier, rules.within, rules.duplicated].map(
      (name) => batch.columns.find((column) => column.name === name)?.values,
    );
    return (feature) => {
      if (within || rules.tile) {
        const start = 2 * firstVertex(batch, feature);
        const shape = () => batch.coords.subarray(start, 2 * firstVertex(batch, feature + 1)).join();
        const hash = hashOf(String(ids?.[feature] ?? shape()));
        const isHome = within
          ? isTrue(within[feature])
          : isIn(rules.tile!, batch.coords[start], batch.coords[start + 1]);
        (isHome ? this.homes : this.strays).push(hash);
        if (orphans ? !orphans.has(hash) : !isHome) return false;
      }
      if (!isTrue(flags?.[feature])) return true;
      this.duplicates++;
      return false;
    };
  }
}

function isIn({ z, x, y }: NonNullable<CopyRules["tile"]>, longitude: number, latitude: number): boolean {
  const size = WORLD / 2 ** z;
  return Math.floor(worldX(longitude) / size) === x && Math.floor(worldY(latitude) / size) === y;
}

/** 53 bits, from two multiplicative hashes. */
function hashOf(text: string): number {
  let [low, high] = [0x811c9dc5, 0x27d4eb2f];
  for (let at = 0; at < text.length; at++) {
    low = Math.imul(low ^ text.charCodeAt(at), 0x01000193);
    high = Math.imul(high ^ (high >>> 15) ^ text.charCodeAt(at), 0x2c1b3c6d);
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}
