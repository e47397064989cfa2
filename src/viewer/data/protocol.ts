import { addProtocol } from "maplibre-gl";

type Handler = (path: number[], signal: AbortSignal) => Promise<ArrayBuffer | object | null>;

// MapLibre's protocols are global, and a page may hold two copies of this module.
const PROTOCOL = `tilestage-${Math.random().toString(36).slice(2, 8)}`;
const handlers = new Map<number, Handler>();
let nextKey = 0;

/** A URL at which MapLibre gets what `handler` returns, until `lifetime` ends. Numbers may follow it as a path. */
export function serveToMap(handler: Handler, lifetime: AbortSignal): string {
  if (nextKey === 0)
    addProtocol(PROTOCOL, async ({ url }, { signal }) => {
      const [key, ...path] = url.split("/").slice(2).map(Number);
      // Null stands for a raster tile that does not exist.
      return { data: ((await handlers.get(key)?.(path, signal)) ?? null) as ArrayBuffer };
    });
  const key = nextKey++;
  if (!lifetime.aborted) handlers.set(key, handler);
  lifetime.addEventListener("abort", () => handlers.delete(key));
  return `${PROTOCOL}://${key}`;
}
