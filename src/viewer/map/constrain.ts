import { LngLat, type Map as MapLibreMap, MercatorCoordinate } from "maplibre-gl";
import type { Scene } from "../scene.js";
import { clamp } from "./sizes.js";

/** MapLibre keeps the world's square as tall as the window, in which a phone never sees its whole width. */
export function letZoomOut(scene: Scene, map: MapLibreMap): void {
  const container = map.getContainer();
  const [west, , east] = scene.dataset.bounds;
  // Beside a map of the whole world, copies of it would show the data twice.
  const showsOneWorld = (zoom: number) => east - west > 300 && 512 * 2 ** zoom < container.clientWidth;
  if (!scene.dataset.projected && east - west > 300) {
    map.on("move", () => {
      const hasCopies = !showsOneWorld(map.getZoom());
      if (hasCopies !== map.getRenderWorldCopies()) map.setRenderWorldCopies(hasCopies);
    });
  }
  const constrain = (center: LngLat, wanted: number) => {
    const { clientWidth: width, clientHeight: height } = container;
    const { globe } = scene.state;
    // A globe of one size has a lower zoom near a pole.
    const narrowing = globe ? Math.log2(Math.cos((clamp(center.lat, -85, 85) * Math.PI) / 180)) : 0;
    const least = Math.max(map.getMinZoom(), Math.log2(Math.min(width, height) / 700));
    const zoom = clamp(wanted, least + narrowing, map.getMaxZoom());
    const size = 512 * 2 ** zoom;
    const margin = globe || scene.dataset.projected ? 0 : clamp(size - height, 0, height / 2) / size;
    const limit = new MercatorCoordinate(0, margin).toLngLat().lat;
    const isAlone = scene.dataset.projected || (!globe && showsOneWorld(zoom));
    // The camera may have gone round the world while there were copies.
    const longitude = isAlone
      ? clamp((Math.abs(center.lng) > 200 && !scene.dataset.projected ? center.wrap() : center).lng, -180, 180)
      : center.lng;
    return { center: new LngLat(longitude, clamp(center.lat, -limit, limit)), zoom };
  };
  let isOurs = false;
  const choose = () => {
    // Limits that the page has set are MapLibre's to keep.
    if (isOurs !== (isOurs = !map.getMaxBounds())) map.setTransformConstrain(isOurs ? constrain : null);
  };
  choose();
  map.on("movestart", choose);
}
