import "tilestage/map";
import airports from "./airports.csv?tiles";

const map = document.querySelector("tilestage-map");
map.summary = airports.summary;
map.archive = airports.url;
