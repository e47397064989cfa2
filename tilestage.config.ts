import { defineConfig } from "tilestage";

// Every option is optional. Each file in data/ is a layer, and so is each subfolder.
export default defineConfig({
  // title: "Street trees",
  // description: "Every tree that the city looks after, by species.",
  // attribution: "Parks Department",
  // layers: {
  //   trees: { keep: ["species", "height"], cluster: true },
  // },
});
