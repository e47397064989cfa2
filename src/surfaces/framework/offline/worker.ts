// The site's service worker. Each function runs in the browser, as its own text, and so can use nothing from here.

export interface Deployment {
  /** A digest of its files, which each of its pages carries. */
  id: string;
  /** From the site's root. None if the site is no longer to work offline. */
  files: string[];
  /** Whether it is so large that the visitor must have agreed. */
  needsConsent: boolean;
}

interface WorkerEvent extends Event {
  request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}

interface WorkerScope {
  location: URL;
  registration: ServiceWorkerRegistration;
  clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  addEventListener(type: string, listener: (event: WorkerEvent) => void): void;
}

/**
 * Keeps one deployment, whole, in a cache of its own. Files that are named by their content come from there. Others,
 * and pages, come from the network while it answers, so a visitor who is online never sees an old map.
 */
export function serveOffline(self: WorkerScope, { id, files, needsConsent }: Deployment): void {
  const PATIENCE_MS = 4000;
  const root = self.registration.scope;
  // Other sites may share this origin, as all of one GitHub account's do.
  const prefix = `tilestage ${root} `;
  const isKept = files.length > 0 && (!needsConsent || self.location.search === "?agreed");
  const listed = new Set(files);
  const urlOf = (file: string) => root + file.split("/").map(encodeURIComponent).join("/").replaceAll("%40", "@");
  const isNamedByContent = (file: string) => /^_.*\.[\da-f]{8}\.[^/]+$/.test(file);

  async function store(): Promise<void> {
    const cache = await caches.open(prefix + id);
    const queue = [...files];
    const work = async () => {
      for (let file; (file = queue.pop());) {
        const url = urlOf(file);
        const known = isNamedByContent(file) && (await caches.match(url));
        const response = known || (await fetch(url, { cache: "reload" }));
        const body = await response.blob();
        // A host may still give a page of the deployment before.
        if (!response.ok || (file.endsWith(".html") && !file.startsWith("_") && !(await body.text()).includes(id)))
          throw new Error(`${file} could not be stored.`);
        await cache.put(
          url,
          new Response(body, { headers: { "Content-Type": response.headers.get("Content-Type") ?? "" } }),
        );
      }
    };
    const failure = (await Promise.allSettled([work(), work(), work(), work()])).find(
      ({ status }) => status === "rejected",
    );
    if (!failure) return;
    await caches.delete(prefix + id);
    throw (failure as PromiseRejectedResult).reason;
  }

  async function takeOver(): Promise<void> {
    for (const name of await caches.keys())
      if (name.startsWith(prefix) && !(isKept && name === prefix + id)) await caches.delete(name);
    await (isKept ? self.clients.claim() : self.registration.unregister());
  }

  async function stored(request: Request, file: string): Promise<Response | undefined> {
    const whole = await caches.match(urlOf(file), { cacheName: prefix + id });
    const [, first, last] = /^bytes=(\d+)-(\d*)$/.exec(request.headers.get("Range") ?? "") ?? [];
    if (!whole || !first) return whole;
    const blob = await whole.blob();
    const part = blob.slice(Number(first), last ? Number(last) + 1 : undefined);
    const headers = { "Content-Range": `bytes ${first}-${Number(first) + part.size - 1}/${blob.size}` };
    return part.size > 0 ? new Response(part, { status: 206, headers }) : new Response(null, { status: 416 });
  }

  async function answer(request: Request, file: string): Promise<Response> {
    if (isNamedByContent(file)) return (await stored(request, file)) ?? fetch(request);
    const asking = fetch(request);
    const patience = new Promise<undefined>((end) => setTimeout(end, PATIENCE_MS));
    const fresh = await Promise.race([asking.catch(() => undefined), patience]);
    return fresh && fresh.status < 500 ? fresh : ((await stored(request, file)) ?? asking);
  }

  self.addEventListener("install", (event) =>
    event.waitUntil((isKept ? store() : Promise.resolve()).then(() => self.skipWaiting())),
  );
  self.addEventListener("activate", (event) => event.waitUntil(takeOver()));
  if (!isKept) return;
  self.addEventListener("fetch", (event) => {
    const { url, method } = event.request;
    if (method !== "GET" || !url.startsWith(root) || /%(?![\da-f]{2})/i.test(url)) return;
    const path = decodeURIComponent(url.slice(root.length).replace(/[?#].*/, ""));
    const file = [path, `${path}.html`, `${path}index.html`].find((each) => listed.has(each));
    if (file) event.respondWith(answer(event.request, file));
  });
}

/** In each page: starts the worker once the page has loaded, after asking if `size` says how large the site is. */
export function startWorker(url: string, id: string, size: string): void {
  const key = `tilestage offline ${new URL(url, location.href).pathname}`;
  const register = (query = "") =>
    navigator.serviceWorker.register(url + query, { updateViaCache: "none" }).catch(() => {});
  document.documentElement.dataset.deployment = id;

  function ask(): void {
    const bar = document.createElement("aside");
    bar.ariaLabel = "Offline use";
    bar.style.cssText = `position: fixed; z-index: 9; inset: 12px 12px auto; width: fit-content; margin: auto; display: flex;
      flex-wrap: wrap; gap: 8px; align-items: center; padding: 10px 14px; border: 1px solid #8886; border-radius: 8px;
      color-scheme: light dark; color: CanvasText; background: Canvas; font: 14px/1.4 system-ui, sans-serif`;
    bar.append(`Keep this map on your device, to use with no network? It takes ${size}.`);
    for (const [text, answer] of [
      ["Keep it", "yes"],
      ["No", "no"],
    ]) {
      const button = Object.assign(bar.appendChild(document.createElement("button")), { textContent: text });
      button.style.cssText = "font: inherit; padding: 4px 12px";
      button.onclick = () => {
        bar.remove();
        // A refusal lasts for this visit only.
        (answer === "yes" ? localStorage : sessionStorage).setItem(key, answer);
        if (answer === "yes") void register("?agreed");
      };
    }
    document.body.append(bar);
  }

  // A map that is embedded in an article is not what its reader came to keep.
  if (!("serviceWorker" in navigator) || window !== window.top) return;
  addEventListener("load", () =>
    setTimeout(() => {
      if (localStorage.getItem(key)) void register("?agreed");
      else if (!size) void register();
      else if (!sessionStorage.getItem(key)) ask();
    }, 1500),
  );
}
