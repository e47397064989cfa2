import { PROBLEM_HEADER } from "../core/problem-header.js";

/** Why the map cannot draw, in words for a visitor, and what its owner can do about it. */
export class Problem extends Error {
  readonly remedy: string;

  constructor(message: string, remedy: string, cause?: unknown) {
    super(message, { cause });
    this.remedy = remedy;
  }
}

/** A URL's file name: no token from its query string reaches the screen. */
export function fileName(url: string): string {
  const { pathname, host } = new URL(url);
  return pathname.split("/").pop() || host;
}

export function unreachable(url: string, cause: unknown): Problem {
  if (url.startsWith("file:"))
    return new Problem(
      "This map cannot be opened from disk.",
      "Browsers let a page read its data only from a web server. Serve this folder over HTTP, or publish it.",
    );
  const isElsewhere = new URL(url).origin !== location.origin;
  const remedy = isElsewhere
    ? "Check the connection. If this is your map, check that the data's host allows requests from this site (CORS)."
    : "Check the connection and reload the page.";
  return new Problem(`${fileName(url)} could not be loaded.`, remedy, cause);
}

export function refused(url: string, { status, headers }: Response): Problem {
  const reason = headers.get(PROBLEM_HEADER);
  if (reason) return new Problem("The map could not be made.", decodeURIComponent(reason));
  if (status === 404 || status === 410)
    return new Problem(
      `${fileName(url)} was not found.`,
      "Reload the page. If this is your map, check that the file was published at this address.",
    );
  const remedy = status === 401 || status === 403 ? "The link may have expired, or be private." : "Try again later.";
  return new Problem(`${fileName(url)} could not be loaded (HTTP ${status}).`, remedy);
}
