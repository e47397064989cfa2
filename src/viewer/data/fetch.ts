import { fileName, Problem, refused, unreachable } from "../problem.js";

export function absoluteUrl(url: string, base = document.baseURI): string {
  // The braces of a tile template must survive.
  return new URL(url, base).href.replace(/%7B([\w-]+)%7D/g, "{$1}");
}

/** A successful response, or a `Problem`. */
export async function fetchOk(url: string, init: RequestInit): Promise<Response> {
  const response = await fetch(url, init).catch((error) => {
    init.signal?.throwIfAborted();
    throw unreachable(url, error);
  });
  if (!response.ok) throw refused(url, response);
  return response;
}

export async function fetchJson<Result>(url: string, signal?: AbortSignal): Promise<Result> {
  const response = await fetchOk(url, { signal });
  return response.json().catch((error) => {
    throw new Problem(`${fileName(url)} is not JSON.`, "If this is your map, check the file's address.", error);
  });
}
