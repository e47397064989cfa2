import type { ResolvedConfig } from "vite";
import { TilestageError } from "../../core/errors.js";

/** Vite shows an error's stack, and its `id` as the file at fault. It gets a copy, since it rewrites the message. */
export function forVite(error: unknown, { command, plugins }: ResolvedConfig): unknown {
  if (!(error instanceof TilestageError)) return error;
  const copy = Object.assign(new TilestageError(error.code, error.details), { stack: "", id: error.details.file });
  // Astro's overlay parses some messages as HTML and escapes others. A tag that starts with a word joiner is text.
  if (command === "serve" && plugins.some(({ name }) => name.startsWith("astro:")))
    copy.message = copy.message.replaceAll("<", "<\u2060");
  return copy;
}
