// Framework looks for loaders among the pages. This one's place gives them FileAttachment("data/map/tiles.pmtiles").
import "../../loaders/map.js";
