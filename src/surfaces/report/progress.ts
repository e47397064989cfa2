import type { Progress } from "../../pipeline/options/run-options.js";

const LABELS: Record<Progress["phase"], string> = {
  read: "Reading",
  stage: "Staging",
  rank: "Simplifying",
  tile: "Tiling",
  write: "Writing",
};

const BAR_WIDTH = 32;
/** Milliseconds between frames of the bar, and between lines of one phase in a log. */
const FRAME = 80;
const LOG_INTERVAL = 10_000;
const CLEAR_LINE = "\r\x1b[K";

interface ProgressStream {
  write(text: string): unknown;
  isTTY?: boolean;
  columns?: number;
}

/** Shows the work's progress as one bar on a terminal, cleared however it ends, and as a few plain lines elsewhere. */
export async function withProgress<Result>(
  work: (onProgress?: (progress: Progress) => void) => Promise<Result>,
  { quiet = false, stream = process.stderr }: { quiet?: boolean; stream?: ProgressStream } = {},
): Promise<Result> {
  if (quiet) return work();
  const terminal = stream.isTTY && process.env.TERM !== "dumb";
  const start = performance.now();
  const begun = new Set<string>();
  let shownAt = start;

  function show({ phase, done, total }: Progress): void {
    const now = performance.now();
    const first = !begun.has(phase);
    if (!first && now - shownAt < (terminal ? FRAME : LOG_INTERVAL)) return;
    begun.add(phase);
    shownAt = now;
    const share = total > 0 ? Math.max(0, Math.min(1, done / total)) : 0;
    const status = `${Math.floor(100 * share)}%`.padStart(4) + `  ${formatElapsed(now - start)}`;
    if (terminal) stream.write(CLEAR_LINE + drawBar(LABELS[phase], share, status, stream.columns || 80));
    else stream.write(first ? `${LABELS[phase]}...\n` : `${LABELS[phase]} ${status}\n`);
  }

  return work(show).finally(() => terminal && begun.size > 0 && stream.write(CLEAR_LINE));
}

/** Narrower than the terminal, because a line that wraps cannot be drawn over. */
function drawBar(label: string, share: number, status: string, columns: number): string {
  const left = label.padEnd(LABELS.rank.length + 1);
  const width = Math.max(0, Math.min(BAR_WIDTH, columns - left.length - status.length - 2));
  const filled = Math.round(share * width);
  return `${left}${"█".repeat(filled)}${"░".repeat(width - filled)} ${status}`.slice(0, columns - 1);
}

function formatElapsed(milliseconds: number): string {
  const seconds = Math.floor(milliseconds / 1000);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}
