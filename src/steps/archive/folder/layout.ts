import { MAX_ID_ZOOM } from "../../../core/grid/tile-id.js";

export const METADATA_FILE = "metadata.json";

/** A tile's file, in the folder `z/x`. */
export const TILE_FILE = /^(\d+)\.(?:vector\.)?(?:pbf|mvt|webp)(?:\.gz)?$/;

export const isNumber = (name: string) => /^(?:0|[1-9]\d*)$/.test(name);
export const isZoom = (name: string) => isNumber(name) && Number(name) <= MAX_ID_ZOOM;
