// Tiles the files in data/, once per build, into tiles.pmtiles, summary.json and search.bin.
import { writeTiles } from "tilestage/loaders";

await writeTiles();
