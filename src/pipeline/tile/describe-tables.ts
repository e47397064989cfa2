import { sortSteps } from "../../core/summary/series.js";
import type { AttributeSummary, LayerSummary } from "../../core/summary/types.js";
import { BOUNDARIES } from "../../steps/read/boundaries/atlas.js";
import type { Layer } from "./stored-layers.js";

/** What a layer's summary says of the tables that were matched to it, as far as it has kept their `attributes`. */
export function describeTables(
  { tables, parts }: Layer,
  attributes: AttributeSummary[],
): Pick<LayerSummary, "joined" | "boundaries" | "series" | "categories"> {
  if (tables.length === 0) return {};
  const isKept = (name: string) => attributes.some((attribute) => attribute.name === name);
  const [{ outlines }] = tables;
  const series = tables.flatMap((table) => table.series ?? []);
  const stepped = series.flatMap((each) => each.attributes).filter(({ name }) => isKept(name));
  const categories = tables.find((table) => table.categories)?.categories;
  const measures = categories?.attributes.filter((names) => names.every(isKept)) ?? [];
  return {
    joined: tables.flatMap((table) => table.attributes).filter(isKept),
    boundaries: outlines && {
      name: outlines.filled.name,
      credit: BOUNDARIES[outlines.filled.name].credit,
      nameBy: outlines.nameBy,
      withoutRow: parts.find(({ isBare }) => isBare)?.stats.geometries.polygon ?? 0,
    },
    series:
      stepped.length > 0
        ? { ...series[0], steps: sortSteps(series.flatMap(({ steps }) => steps)), attributes: stepped }
        : undefined,
    categories: measures.length > 0 ? { ...categories!, attributes: measures } : undefined,
  };
}
