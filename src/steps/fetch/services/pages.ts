import { appendFileSync, readFileSync } from "node:fs";
import type { FeatureCollection } from "geojson";
import { formatCount } from "../../../core/figures.js";
import { readRange } from "../../read/files.js";
import { outline } from "../../read/geojson/outline.js";
import { readHead } from "../../read/sniff.js";
import type { Copy, Remote } from "../remote.js";
import { request, serverSays } from "../request.js";

const CHANGING = "Its data may have been changing: try again, or use its export of the whole.";
const ACCEPT = { accept: "application/geo+json, application/json;q=0.9, */*;q=0.1" };

export interface Page {
  ids: unknown[];
  texts: string[];
  /** What stands before, between and after the texts of all pages. */
  frame: readonly [string, string, string];
  encoding?: BufferEncoding;
}

type Collection = FeatureCollection & {
  crs?: unknown;
  numberMatched?: unknown;
  links?: { rel?: string; type?: string; href: string }[];
};

/** A copy of a URL with these parameters set, or without those that are undefined, whatever their letter case there. */
export function withQuery(url: URL, query: Record<string, string | number | boolean | undefined>): URL {
  const changed = new URL(url);
  for (const [name, value] of Object.entries(query)) {
    for (const key of url.searchParams.keys())
      if (key.toLowerCase() === name.toLowerCase()) changed.searchParams.delete(key);
    if (value !== undefined) changed.searchParams.set(name, String(value));
  }
  // Some servers do not take + for a space.
  changed.search = changed.search.replaceAll("+", "%20");
  return changed;
}

/** Gathers the pages of a service's layer in one file, and refuses a set of them that is not whole. */
export class Pages {
  /** The features so far. */
  count = 0;
  private readonly remote: Remote;
  private readonly answer: string;
  private readonly path: string;
  private readonly ids = new Set<unknown>();
  private hasUniqueIds = true;
  private pages = 0;
  private closing = "";

  constructor(remote: Remote, extension = ".json") {
    this.remote = remote;
    this.answer = remote.newFile("");
    this.path = remote.newFile(extension);
  }

  async text(url: URL, place?: string) {
    const { remote, answer: path } = this;
    const answer = await request(remote, { url, path, place, headers: ACCEPT });
    const { text: start } = readHead({ path, label: remote.label });
    const said = serverSays(start);
    if (said)
      throw remote.refusal(`The service refused: ${remote.quote(said)}.`, "Check the address and token.", place);
    const bytes = readFileSync(path);
    return { ...answer, bytes, text: bytes.toString().trimStart() };
  }

  async json<Body>(url: URL, place?: string) {
    const answer = await this.text(url, place);
    try {
      return { ...answer, body: (JSON.parse(answer.text) ?? {}) as Body };
    } catch {
      throw this.remote.fault("The service's answer is not whole JSON.", "Check the address, or try again.", place);
    }
  }

  /** The next page, which is then to be added. */
  async next<Body>(url: URL, featuresOf: (body: Body) => unknown) {
    const place = this.nextPlace();
    const page = await this.json<Body>(url, place);
    if (Array.isArray(featuresOf(page.body))) return page;
    throw this.noFeatures(place);
  }

  async nextGeoJson(url: URL) {
    const page = await this.next<Collection>(url, (body) => body.features);
    const { features, crs } = page.body;
    const frame = frameOf({ type: "FeatureCollection", crs });
    return { ...page, ids: features.map((feature) => feature?.id), texts: this.featureTexts(), frame };
  }

  nextPlace(): string {
    return `page ${this.pages + 1}`;
  }

  noFeatures(place: string) {
    return this.remote.fault("The service's answer has no list of features.", "Check the address.", place);
  }

  /**
   * Adds the last page's features, which have these ids. Unless `texts` are given, their bytes are copied, so that large
   * integers stay exact. `head` has the collection's other members; plain records have none.
   * A page's time stamp and links are left out, lest the cache see a change.
   */
  add(ids: unknown[], head: object | undefined, texts = this.featureTexts()): void {
    this.append({ ids, texts, frame: frameOf(head) });
  }

  append({ ids, texts, frame: [opening, between, closing], encoding }: Page): void {
    this.pages++;
    // Ids that repeat within a page are no ids, and prove nothing.
    this.hasUniqueIds &&= !ids.includes(undefined) && new Set(ids).size === ids.length;
    if (this.hasUniqueIds && ids.some((id) => this.ids.has(id)))
      throw this.remote.fault(
        "The service sent a feature twice, so it may have missed another.",
        CHANGING,
        `page ${this.pages}`,
      );
    if (this.hasUniqueIds) for (const id of ids) this.ids.add(id);
    if (this.pages === 1) {
      this.closing = closing;
      appendFileSync(this.path, opening, encoding);
    }
    if (ids.length > 0) appendFileSync(this.path, (this.count > 0 ? between : "") + texts.join(between), encoding);
    this.count += ids.length;
  }

  /** `expected` is the service's own count, if it gives one. */
  finish(name: string, expected: unknown): Copy {
    if (typeof expected === "number" && expected !== this.count) {
      const problem = `The service counts ${formatCount(expected)} features, but sent ${formatCount(this.count)}.`;
      throw this.remote.fault(problem, CHANGING);
    }
    appendFileSync(this.path, this.closing);
    return { name, files: [this.path] };
  }

  private featureTexts(): string[] {
    const { runs } = outline({ path: this.answer, label: this.remote.label }, Infinity);
    return runs.map(([start, end]) => readRange(this.answer, start, end).toString());
  }
}

function frameOf(head: object | undefined): Page["frame"] {
  return head ? [JSON.stringify({ ...head, features: [] }).slice(0, -2), ",\n", "]}"] : ["[", ",\n", "]"];
}
