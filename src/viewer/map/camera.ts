import type { Map as MapLibreMap } from "maplibre-gl";
import type { Bounds } from "../../core/geometry/shapes.js";
import type { SearchResult } from "../../core/summary/search/client.js";
import type { MapView } from "../../core/summary/site.js";
import type { Dataset, Layer } from "../data/dataset.js";
import { boxOnMap, toMap } from "./positions.js";
import { clamp } from "./sizes.js";

// Moves the map so that what matters lies in the part that the controls leave clear.

/** What the view leaves unsaid comes from the data's own extent. */
export function showView(map: MapLibreMap, dataset: Dataset, view: MapView, animate = true): void {
  const { bounds, center, minZoom, maxZoom, layers, cells, rasters } = dataset;
  const firstZoom = Math.max(
    minZoom,
    Math.min(maxZoom, ...[...layers, ...cells, ...rasters].map((layer) => layer.minZoom)),
  );
  const box = view.bounds && boxOnMap(dataset, view.bounds);
  let fitted = fit(
    map,
    dataset,
    box ?? bounds,
    box ? 22 : Math.max(maxZoom, 14, ...rasters.map(({ raster }) => raster.maxZoom)),
    view.bearing,
  );
  // Further out than the first zoom there would be nothing to see.
  if (!box && firstZoom > 0 && fitted.zoom < firstZoom) fitted = { center, zoom: firstZoom };
  const { zoom = fitted.zoom, bearing = 0, pitch = 0 } = view;
  const camera = {
    center: (view.center && toMap(dataset, view.center)) ?? fitted.center ?? center,
    zoom,
    bearing,
    pitch,
  };
  if (animate) map.flyTo({ ...camera, speed: 2 });
  else map.jumpTo(camera);
}

/** Goes to a feature, with enough of its surroundings to place it. */
export function showFeature(
  map: MapLibreMap,
  dataset: Dataset,
  layer: Layer,
  { bounds, point }: Pick<SearchResult, "bounds" | "point">,
): void {
  const { maxZoom } = dataset;
  const center = toMap(dataset, point);
  if (!center) return;
  const box = boxOnMap(dataset, bounds) ?? [...center, ...center];
  const isPoint = bounds[0] === bounds[2] && bounds[1] === bounds[3];
  // Only the last zoom is sure to hold every feature by itself.
  const zoom = isPoint
    ? Math.max(maxZoom, 6)
    : clamp(fit(map, dataset, box, 22).zoom - 1.5, layer.minZoom, Math.max(maxZoom + 2, 16));
  const [{ left, right, top, bottom }] = clearings(map);
  map.flyTo({ center, zoom, offset: [(left - right) / 2, (top - bottom) / 2], speed: 2.5, maxDuration: 4000 });
}

/** Pans just enough to bring a popup out from under the controls. */
export function reveal(map: MapLibreMap, element: HTMLElement): void {
  const frame = map.getContainer().getBoundingClientRect();
  const box = element.getBoundingClientRect();
  const [{ left, right, top, bottom }] = clearings(map, 8);
  const shift = (over: number, under: number) => (under < 0 ? under : clamp(over, 0, under));
  const x = shift(box.right - frame.right + right, box.left - frame.left - left);
  const y = shift(box.bottom - frame.bottom + bottom, box.top - frame.top - top);
  if (x || y) map.panBy([x, y], { duration: 250 });
}

function fit(
  map: MapLibreMap,
  { projection }: Dataset,
  [west, south, east, north]: Bounds,
  maxZoom: number,
  bearing = 0,
) {
  // On a map of the whole world, Mercator's poles give way.
  const isWorld = !projection && east - west > 320 && north - south > 100;
  const [bottom, top] = isWorld
    ? [Math.max(south, -56), Math.min(north, 74)]
    : [south, north].map((latitude) => clamp(latitude, -85, 85));
  const box: Bounds = [west, bottom, east < west ? east + 360 : east, top];
  const [camera] = clearings(map)
    .flatMap((padding) => map.cameraForBounds(box, { padding, maxZoom, bearing }) ?? [])
    .sort((a, b) => b.zoom! - a.zoom!);
  return { center: camera?.center, zoom: camera?.zoom ?? 0 };
}

/** The boxes that the controls leave clear, as paddings: above a sheet, or else beside and below the panel. */
function clearings(map: MapLibreMap, margin?: number) {
  const container = map.getContainer();
  const frame = container.getBoundingClientRect();
  const [panel, search, tools] = [".panel", ".search", ".tools"].map((part) =>
    container.parentElement!.querySelector(part)?.getBoundingClientRect(),
  );
  margin ??= Math.min(container.clientWidth, container.clientHeight) * 0.03;
  const top = margin + (search?.height ? search.bottom - frame.top : 0);
  const open = { left: margin, right: margin, top, bottom: margin };
  if (!panel?.height) return [open];
  if (panel.width > frame.width * 0.8)
    return [
      {
        ...open,
        top: tools?.height ? margin + tools.bottom - frame.top : top,
        bottom: margin + Math.min(frame.bottom - panel.top, frame.height / 2),
      },
    ];
  const right = tools?.height ? frame.right - tools.left + 4 : margin;
  const beside = { ...open, right, left: margin + panel.right - frame.left };
  return panel.height < frame.height / 2 ? [beside, { ...open, top: margin + panel.bottom - frame.top }] : [beside];
}
