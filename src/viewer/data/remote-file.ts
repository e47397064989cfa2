import { refused, unreachable } from "../problem.js";
import { Download } from "./download.js";
import { fetchOk } from "./fetch.js";

interface Piece {
  bytes: Uint8Array<ArrayBuffer>;
  etag?: string;
}

/** What one range request came to: its bytes, or why there are none. */
type Attempt = Piece | "use whole file" | { failure: Error };

/**
 * Reads parts of a file on any static host. It asks for ranges, and downloads the file once instead when the host
 * ignores them or cuts them from a gzipped copy.
 */
export class RemoteFile {
  readonly url: string;
  #lifetime: AbortSignal;
  #whole?: Promise<Download>;
  /** Whether a range from the middle of the file has arrived intact, so that later failures are the network's. */
  #rangesWork = false;
  /** Chromium's cache on Windows can mix up concurrent ranges of one file. */
  #cache: RequestCache = /Windows.*Chrome/.test(navigator.userAgent) ? "no-store" : "default";

  constructor(url: string, lifetime: AbortSignal) {
    this.url = url;
    this.#lifetime = lifetime;
  }

  /** For when the file has been replaced, and the browser's cache may hold parts of the old one. */
  bypassCache(): void {
    this.#cache = "reload";
  }

  async read(offset: number, length: number, signal = this.#lifetime): Promise<Piece> {
    if (length === 0) return { bytes: new Uint8Array() };
    for (let failures = 0; !this.#whole; failures++) {
      const attempt = await this.#readRange(offset, length, signal);
      if (attempt === "use whole file") break;
      if ("bytes" in attempt) return attempt;
      signal.throwIfAborted();
      if (failures < 1) continue;
      // A range of gzipped bytes fails just as a lost connection does.
      if (this.#rangesWork) throw attempt.failure;
      break;
    }
    this.#whole ??= fetchOk(this.url, { signal: this.#lifetime, cache: "reload" }).then((file) => new Download(file));
    const whole = this.#whole;
    try {
      return { bytes: await (await whole).read(offset, length) };
    } catch (error) {
      if (this.#whole === whole) this.#whole = undefined;
      throw error instanceof TypeError ? unreachable(this.url, error) : error;
    }
  }

  async #readRange(offset: number, length: number, signal: AbortSignal): Promise<Attempt> {
    // Not tied to `signal` for good: a response that turns out to be the whole file serves every later read.
    const request = new AbortController();
    const abort = () => request.abort();
    for (const each of [signal, this.#lifetime]) each.addEventListener("abort", abort);
    let isWhole = false;
    try {
      const headers = { range: `bytes=${offset}-${offset + length - 1}` };
      const response = await fetch(this.url, { headers, cache: this.#cache, signal: request.signal });
      isWhole = response.status === 200 && !this.#whole;
      if (isWhole) this.#whole = Promise.resolve(new Download(response));
      if (response.status === 200 || response.status === 416) return "use whole file";
      if (!response.ok) {
        const failure = refused(this.url, response);
        return response.status >= 500 ? { failure } : Promise.reject(failure);
      }
      if ((response.headers.get("content-encoding") ?? "identity") !== "identity") return "use whole file";

      const bytes = new Uint8Array(await response.arrayBuffer());
      const size = Number(response.headers.get("content-range")?.split("/")[1]);
      // Another origin hides the encoding, but not that the length is wrong.
      if (bytes.length !== length && offset + bytes.length !== size) return "use whole file";
      if (offset > 0) this.#rangesWork = true;
      const etag = response.headers.get("etag");
      return { bytes, etag: etag && !etag.startsWith("W/") ? etag : undefined };
    } catch (error) {
      return { failure: unreachable(this.url, error) };
    } finally {
      signal.removeEventListener("abort", abort);
      if (isWhole) this.#lifetime.addEventListener("abort", abort);
      else {
        this.#lifetime.removeEventListener("abort", abort);
        abort();
      }
    }
  }
}
