import { join } from "node:path";
import { TilestageError } from "../../core/errors.js";
import { formatBytes } from "../../core/figures.js";
import { scratchFolder } from "../read/files.js";

const DEFAULT_LIMIT = 4e9;
const DEFAULT_TIMEOUT = 120;
/** Shorter values of a query string, such as `json`, are too common in other text to be hidden. */
const SHORTEST_SECRET = 6;

export interface FetchOptions {
  tables?: string[];
  sql?: string;
  headers?: Record<string, string>;
  fetchLimit?: number;
  fetchTimeout?: number;
  signal?: AbortSignal;
}

/** The local copy of a file, a service's layer or a table. */
export interface Copy {
  /** What its layer is called. */
  name: string;
  /** Absolute paths, in one folder: the file itself, then its sidecars. */
  files: string[];
}

/** What lets a server say that nothing has changed. */
export interface Validators {
  etag?: string;
  modified?: string;
}

export interface Fetched {
  copies: Copy[];
  notices: string[];
  validators?: Validators;
}

/** The server's own no, which asking again would not change. */
class Refusal extends TilestageError {}

/** For `catch`: tries another way if the server refused. */
export const ifRefused =
  <Result>(otherwise: () => Result) =>
  (error: unknown): Result => {
    if (error instanceof Refusal) return otherwise();
    throw error;
  };

/** A signal that aborts with `own`, or with the caller's. */
export const eitherSignal = (own: AbortController, { signal }: FetchOptions) =>
  signal ? AbortSignal.any([own.signal, signal]) : own.signal;

/** One source that is being fetched: its address, its limits, and how to speak of it without giving its secrets away. */
export class Remote {
  readonly url: URL;
  readonly options: FetchOptions;
  /** In milliseconds. */
  readonly timeout: number;
  private readonly scratch: string;
  private bytes = 0;

  constructor(address: string, options: FetchOptions, scratch: string) {
    if (!URL.canParse(address)) {
      const remedy = "Check it, and write any / ? # or @ in a password as %2F %3F %23 or %40.";
      throw new TilestageError("config", { problem: "A source's URL is not valid.", remedy });
    }
    this.url = new URL(address);
    this.options = options;
    this.timeout = 1000 * (options.fetchTimeout ?? DEFAULT_TIMEOUT);
    this.scratch = scratch;
  }

  /** The host and the end of the path. Anything else in a URL may be a secret. */
  get label(): string {
    return this.labelOf(this.url.pathname.split("/").filter(Boolean).map(decoded).at(-1) ?? "");
  }

  labelOf(name: string): string {
    return [this.url.hostname, name].filter(Boolean).join("/") || "the database";
  }

  /** Where to write a copy. Its name is ours, since a server's could lead anywhere. */
  newFile(extension: string): string {
    return join(scratchFolder(this.scratch), `copy${extension}`);
  }

  /** Counts bytes as they arrive; a negative number takes back those of a try that failed. */
  count(bytes: number): void {
    const limit = this.options.fetchLimit ?? DEFAULT_LIMIT;
    if ((this.bytes += bytes) <= limit) return;
    throw new TilestageError("limit", {
      file: this.label,
      problem: `This source sends more than ${formatBytes(limit)}.`,
      remedy: "Ask for less of it, or raise `fetchLimit` (--fetch-limit).",
    });
  }

  fault(problem: string, remedy: string, place?: string): TilestageError {
    return new TilestageError("input", { file: this.label, place, problem, remedy });
  }

  refusal(problem: string, remedy: string, place?: string): TilestageError {
    return new Refusal("input", this.fault(problem, remedy, place).details);
  }

  /** A server's own words, which may repeat what it was sent. */
  quote(said: string): string {
    const { url, options } = this;
    const asked = [...url.searchParams.values(), ...Object.values(options.headers ?? {})];
    const long = asked.flatMap((value) => [value, ...value.split(" ")]).filter((it) => it.length >= SHORTEST_SECRET);
    const secrets = [decoded(url.password), ...long].flatMap((value) => [value, encodeURIComponent(value)]);
    const hidden = secrets.filter(Boolean).reduce((text, secret) => text.replaceAll(secret, "…"), said);
    return hidden.replace(/\s+/g, " ").trim().slice(0, 300).replace(/\.$/, "");
  }
}

export function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
