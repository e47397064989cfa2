import { formatCount, plural } from "../../core/figures.js";
import { BOUNDARIES } from "../../steps/read/boundaries/atlas.js";
import {
  addSpacing,
  DEEPEST_GUESS,
  emptySpacing,
  shapesUnder,
  type Spacing,
  zoomForSpacing,
} from "../../steps/store/spacing.js";
import { mayOverflow } from "../../steps/tile/overflow.js";
import { planBranches } from "../../steps/tile/plan.js";
import type { LayerSegment, TileSettings } from "../../steps/tile/settings.js";
import type { TileOptions } from "../options/tile-options.js";
import type { Run } from "../run/run.js";
import { sliceBranches } from "./pyramid.js";
import { EXTENT, tileSettings } from "./settings.js";
import { SizeLimit } from "./size-limit.js";
import type { Layer } from "./stored-layers.js";

const MOST_EXTRA_ZOOMS = 8;
/** Past this, a tile's units are finer than the store's. */
const DEEPEST_EXTENSION = 20;

/** Widths in tile units: the least at which a shape has any form, a fair one, and a good one. */
const [LEAST_WIDTH, FAIR_WIDTH, GOOD_WIDTH] = [4, 8, 16];
/** The tiles that small shapes are worth: to begin with, for each that gains, and at most. */
const WORTH = { first: 20_000, each: 10_000, most: 500_000 };

/**
 * The settings with the last zoom settled. Unless it is fixed, it shows the data's detail and its small shapes, and is
 * deep enough that nothing is thinned there. Refuses a zoom that was asked for and would pass the size limit.
 */
export async function settleLastZoom(
  run: Run<TileOptions>,
  layers: Layer[],
  segments: LayerSegment[],
): Promise<{ settings: TileSettings; notices: string[] }> {
  const { options } = run;
  const { minZoom = 0, maxZoom = "auto", extent = EXTENT } = options;
  const settingsAt = (zoom: number) => tileSettings(options, layers, zoom);
  const limit = new SizeLimit(options, segments, settingsAt(minZoom));
  const asked = maxZoom === "auto" ? Math.max(minZoom, ...layers.map(zoomAskedBy)) : maxZoom;
  limit.check(asked);
  if (maxZoom !== "auto") {
    const zoom = options.extendZooms ? await zoomThatFits(run, segments, settingsAt, asked, limit) : asked;
    return { settings: settingsAt(zoom), notices: [] };
  }

  const open = layers.filter((layer) => layer.options.maxZoom === undefined);
  const builtIn = open.flatMap(({ tables: [table] }) =>
    table?.outlines ? BOUNDARIES[table.outlines.filled.name].zoom : [],
  );
  const spacings = open.filter(({ tables: [table] }) => !table?.outlines).map(spacingOf);
  const narrow = (units: number, zoom: number) =>
    spacings.reduce((sum, spacing) => {
      const hopeless = shapesUnder(spacing, LEAST_WIDTH, DEEPEST_GUESS, extent);
      return sum + Math.max(0, shapesUnder(spacing, units, zoom, extent) - hopeless);
    }, 0);
  const detailed = Math.max(asked, ...builtIn, ...spacings.map((spacing) => zoomForSpacing(spacing, extent)));
  const first = zoomForSmallShapes(limit.deepestUpTo(detailed), narrow, limit);
  const zoom = await zoomThatFits(run, segments, settingsAt, first, limit);

  const notices = [];
  if (zoom < detailed)
    notices.push(
      `The last zoom is ${zoom}, where the data's detail would fill zoom ${detailed}. ${limit.explain(detailed)}`,
    );
  const formless = zoom < DEEPEST_GUESS ? narrow(FAIR_WIDTH, zoom) : 0;
  if (formless > 0) {
    notices.push(
      `The last zoom, ${zoom}, is too coarse for the form of ${plural(formless, "small shape")}. A deeper \`maxZoom\` (-z) would show more: the next makes about ${formatCount(limit.tilesUpTo(zoom + 1))} tiles.`,
    );
  }
  return { settings: settingsAt(zoom), notices };
}

function zoomAskedBy({ parts, options }: Layer): number {
  return parts.reduce((latest, part) => Math.max(latest, part.latestStart), options.maxZoom ?? 0);
}

export function spacingOf({ parts }: Layer): Spacing {
  const spacing = emptySpacing();
  for (const part of parts) addSpacing(spacing, part.spacing);
  return spacing;
}

/** Large shapes can outvote small ones on a layer's detail. This goes deeper for those, as far as they are worth it. */
function zoomForSmallShapes(first: number, narrow: (units: number, zoom: number) => number, limit: SizeLimit): number {
  const formless = narrow(FAIR_WIDTH, first);
  const left = (units: number, zoom: number) => Math.min(formless, narrow(units, zoom));
  let best = first;
  for (let zoom = first + 1; formless > 0 && zoom <= limit.deepestUpTo(DEEPEST_GUESS); zoom++) {
    const gain = Math.max(
      ...[LEAST_WIDTH, FAIR_WIDTH, GOOD_WIDTH].map((units) => left(units, best) - left(units, zoom)),
    );
    const worth = Math.min(WORTH.most, limit.tilesUpTo(best) + WORTH.first + WORTH.each * gain);
    if (gain > 0 && limit.tilesUpTo(zoom) <= worth) best = zoom;
  }
  return best;
}

/** The first zoom from this one at which nothing is thinned or cut, if going that deep helps. */
async function zoomThatFits(
  run: Run,
  segments: LayerSegment[],
  settingsAt: (zoom: number) => TileSettings,
  first: number,
  limit: SizeLimit,
): Promise<number> {
  const last = Math.max(first, Math.min(DEEPEST_EXTENSION, first + MOST_EXTRA_ZOOMS));
  let best = { zoom: first, lost: Infinity, cut: Infinity };
  for (let zoom = first; zoom <= last && limit.allows(zoom); zoom++) {
    // A cut loses nothing, so it is worth only so many tiles.
    const avoidsCuts = best.cut > 0 && limit.tilesUpTo(zoom) <= WORTH.most;
    if (best.lost === 0 && !avoidsCuts) break;
    const { lost, cut } = await lossesAt(run, segments, settingsAt(zoom));
    // Features in the very same place are thinned at any depth, and going deeper for them gains nothing.
    if (lost < 0.9 * best.lost || (avoidsCuts && cut < 0.9 * best.cut)) best = { zoom, lost, cut };
  }
  return best.zoom;
}

/** The features and parts that the settings' last zoom would lose, and the polygons that it would cut. */
export async function lossesAt(run: Run, segments: LayerSegment[], settings: TileSettings) {
  const branches = planBranches(segments, settings).filter((branch) => mayOverflow(branch, settings));
  const sections = await sliceBranches(run, [...branches.entries()], settings, true);
  return {
    lost: sections.reduce((sum, { losses }) => sum + losses.overBudget + losses.parts, 0),
    cut: sections.reduce((sum, { losses }) => sum + losses.cut, 0),
  };
}
