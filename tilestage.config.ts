import { defineConfig } from "tilestage";

// Every option is optional. Each file in data/ is a layer, and so is each subfolder.
export default defineConfig({
  // Equal areas for a map of the world or the United States, and a polar view for polar data.
  projection: "auto",
  // Streets for a city or a region, which readers then fetch from openfreemap.org.
  basemap: "auto",
  // title: "Street trees",
  // description: "Every tree that the city looks after, by species.",
  // attribution: "Parks Department",
  // layers: {
  //   trees: { keep: ["species", "height"], cluster: true },
  // },
});
