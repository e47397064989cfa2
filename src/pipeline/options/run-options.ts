export interface Progress {
  phase: "read" | "stage" | "rank" | "tile" | "write";
  /** Work done and work in all, in this phase's own units. */
  done: number;
  total: number;
}

/** What every long-running function takes. */
export interface RunOptions {
  /** The folder that relative paths start from. Default: the working directory. */
  root?: string;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Does only share `index` (from 1) of `count`, for `merge` to assemble. */
  shard?: { index: number; count: number };
}
