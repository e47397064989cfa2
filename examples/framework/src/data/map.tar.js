import { writeTiles } from "tilestage/loaders";

await writeTiles({ input: "data/airports.csv" });
