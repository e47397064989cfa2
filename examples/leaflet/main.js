import L from "leaflet";
import "leaflet/dist/leaflet.css";
import { CircleSymbolizer, leafletLayer } from "protomaps-leaflet";
import { summary, url } from "./airports.csv?tiles";

const [west, south, east, north] = summary.view.bounds;
const map = L.map("map").fitBounds(L.latLngBounds([south, west], [north, east]));

leafletLayer({
  url,
  maxDataZoom: summary.maxZoom,
  attribution: "FAA, BTS",
  // Leaflet's zoom 0 would otherwise ask for tiles of zoom -1.
  levelDiff: 0,
  paintRules: [{ dataLayer: "airports", symbolizer: new CircleSymbolizer({ radius: 6, fill: "crimson" }) }],
}).addTo(map);
