import { TilestageError } from "../../../core/errors.js";

/** A table is sound, but holds nothing to draw. Among other sheets or files, it can be passed over. */
export class NoCoordinates extends TilestageError {}

/** Some columns look like coordinates, but not surely enough for their faults to stop the other sheets or files. */
export class UnusableCoordinates extends NoCoordinates {}
