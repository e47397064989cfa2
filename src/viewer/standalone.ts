// The prebuilt module for plain HTML pages. An element starts loading only after this has run.
import { setWorkerUrl } from "maplibre-gl";

export { TilestageMap } from "./index.js";

setWorkerUrl(new URL("maplibre-gl-worker.js", import.meta.url).href);
