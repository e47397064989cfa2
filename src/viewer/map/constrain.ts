import { LngLat, type Map as MapLibreMap, MercatorCoordinate } from "maplibre-gl";
import type { Scene } from "../scene.js";
import { clamp } from "./sizes.js";

/** MapLibre keeps the world's square as tall as the window, in which a phone never sees its whole width. */
export function letZoomOut(scene: Scene, map: MapLibreMap): void {
  const container = map.getContainer();
  const constrain = (center: LngLat, wanted: number) => {
    const { clientWidth: width, clientHeight: height } = container;
    const zoom = clamp(wanted, Math.max(map.getMinZoom(), Math.log2(Math.min(width, height) / 700)), map.getMaxZoom());
    const size = 512 * 2 ** zoom;
    const margin = scene.dataset.projected ? 0 : clamp(size - height, 0, height / 2) / size;
    const limit = new MercatorCoordinate(0, margin).toLngLat().lat;
    const longitude = scene.dataset.projected ? clamp(center.lng, -180, 180) : center.lng;
    return { center: new LngLat(longitude, clamp(center.lat, -limit, limit)), zoom };
  };
  let isOurs = false;
  const choose = () => {
    // The globe, and limits that the page has set, are MapLibre's to keep.
    if (isOurs !== (isOurs = !scene.state.globe && !map.getMaxBounds()))
      map.setTransformConstrain(isOurs ? constrain : null);
  };
  scene.follow(choose);
  map.on("movestart", choose);
}
