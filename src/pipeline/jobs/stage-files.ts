import { join } from "node:path";

/** Where a part's records and blocks are spilled. */
export const partFile = (scratch: string, part: number) => join(scratch, `part-${part}`);

/** Where a tile waits until the whole run has succeeded. No reader of staged tiles takes this name for one. */
export const tileFile = (scratch: string, key: number) => join(scratch, `tile-${key}`);
