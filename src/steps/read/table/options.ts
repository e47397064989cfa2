import { TilestageError } from "../../../core/errors.js";
import type { ReadOptions } from "../source.js";

export interface TableOptions extends ReadOptions {
  /** Unset for a table that is only joined to a layer. */
  wantsGeometry?: boolean;
  /** Set by a format that knows its names, so that no other row is taken for them. */
  startsWithHeader?: boolean;
  /** Whether the user's `crs` is a projected one, and so cannot be meant for columns of degrees. */
  isProjected?: boolean;
}

export async function wantingGeometry(options: ReadOptions): Promise<TableOptions> {
  if (options.values === "only") return options;
  if (!options.crs) return { ...options, wantsGeometry: true };
  const { resolveCrs } = await import("../../../core/crs/index.js");
  return { ...options, wantsGeometry: true, isProjected: !(await resolveCrs(options.crs)).geographic };
}

export function degreesInProjection(file: string, columns: string): TilestageError {
  return new TilestageError("crs", {
    file,
    problem: `The values under ${columns} are degrees, but \`crs\` (--crs) names a projected system.`,
    remedy: "Leave `crs` out for this file, or name its columns of eastings and northings with `x` and `y`.",
  });
}
