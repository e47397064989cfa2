import { TilestageError } from "../../errors.js";

/** A table is sound, but holds nothing to draw. Among other sheets or files, it can be passed over. */
export class NoCoordinates extends TilestageError {}
