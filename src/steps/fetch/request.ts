import { createWriteStream } from "node:fs";
import { STATUS_CODES } from "node:http";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { TilestageError } from "../../core/errors.js";
import { VERSION } from "../../core/version.js";
import { decoded, eitherSignal, type Remote } from "./remote.js";

const TRIES = 5;
const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 300_000;
const MAX_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];
const LATER = "Try again later.";

export interface Request {
  url: URL;
  /** Where the answer's body goes. */
  path: string;
  /** These hold no secret, so any host may see them. */
  headers?: Record<string, string>;
  /** For messages, such as "page 3". */
  place?: string;
}

/** With `status` 304 there is no body. `url` is where redirects led. */
type Answer = Pick<Response, "status" | "headers"> & { url: URL };

/** A failure that may pass. */
interface Setback {
  problem: string;
  remedy: string;
  pause?: number;
}

/** Gets a URL into a file, whole, and tries again while a failure may pass. */
export async function request(remote: Remote, asked: Request): Promise<Answer> {
  for (let tries = 1; ; tries++) {
    const outcome = await tryOnce(remote, asked);
    if ("status" in outcome) return outcome;
    const { problem, remedy, pause = 0 } = outcome;
    if (pause > LONGEST_PAUSE_MS)
      throw remote.fault(
        `${problem}, and asks for a wait of ${Math.ceil(pause / 60_000)} minutes.`,
        LATER,
        asked.place,
      );
    if (tries === TRIES) throw remote.fault(`${problem}, in the last of ${TRIES} tries.`, remedy, asked.place);
    await sleep(Math.max(pause, FIRST_PAUSE_MS * 2 ** tries), undefined, { signal: remote.options.signal });
  }
}

async function tryOnce(remote: Remote, asked: Request): Promise<Answer | Setback> {
  const stop = new AbortController();
  const signal = eitherSignal(stop, remote.options);
  const silence = setTimeout(() => stop.abort(), remote.timeout);
  let bytes = 0;
  async function* counted(body: AsyncIterable<Uint8Array> | null) {
    for await (const chunk of body ?? []) {
      silence.refresh();
      bytes += chunk.length;
      remote.count(chunk.length);
      yield chunk;
    }
  }
  try {
    const { response, url } = await follow(remote, asked, signal);
    const { status, headers, body } = response;
    const isRange = asked.headers?.range !== undefined;
    if (isRange && status === 200)
      throw remote.fault("The server does not send ranges of this file.", "Host it elsewhere, or have it tiled.");
    if (!(isRange ? [206] : [200, 203, 304]).includes(status)) return await refusal(remote, response, asked.place);
    await pipeline(counted(body), createWriteStream(asked.path));
    return { status, headers, url };
  } catch (error) {
    remote.options.signal?.throwIfAborted();
    // A full disk is no fault of the network's.
    if (error instanceof TilestageError || /^(open|write)$/.test((error as NodeJS.ErrnoException).syscall ?? ""))
      throw error;
    remote.count(-bytes);
    if (stop.signal.aborted) {
      const remedy = "Try again later, or raise `fetchTimeout` (--fetch-timeout).";
      return { problem: `The server sent nothing for ${remote.timeout / 1000} s`, remedy };
    }
    const { code, message } = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
    const what = bytes > 0 ? "The connection was lost" : "The server could not be reached";
    return { problem: `${what} (${code ?? remote.quote(message)})`, remedy: "Check the address and the network." };
  } finally {
    clearTimeout(silence);
    stop.abort();
  }
}

/** Redirects are followed here, because `fetch` would pass headers such as `X-Api-Key` on to any host. */
async function follow(remote: Remote, { url: first, headers, place }: Request, signal: AbortSignal) {
  let url = new URL(first);
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    if (!/^https?:$/.test(url.protocol)) break;
    url.username = url.password = "";
    const sent = new Headers({ "user-agent": `tilestage/${VERSION}`, ...headers });
    if (isOwn(remote, url)) addCredentials(sent, remote);
    const response = await fetch(url, { headers: sent, redirect: "manual", signal });
    const location = REDIRECTS.includes(response.status) && response.headers.get("location");
    if (!location) return { response, url };
    await response.body?.cancel();
    url = new URL(location, url);
  }
  throw remote.fault("The server's redirects do not lead to data.", "Use the data's direct link.", place);
}

/** Whether this is the server that the user named, or the same one over HTTPS. */
export function isOwn({ url: named }: Remote, url: URL): boolean {
  return url.host === named.host && (url.protocol === named.protocol || url.protocol === "https:");
}

function addCredentials(headers: Headers, { url, options, label }: Remote): void {
  const pair = Buffer.from(`${decoded(url.username)}:${decoded(url.password)}`);
  if (pair.length > 1) headers.set("authorization", `Basic ${pair.toString("base64")}`);
  for (const [name, value] of Object.entries(options.headers ?? {})) {
    try {
      headers.set(name, value);
    } catch {
      // Node's own message repeats the value.
      const [problem, remedy] = ["One of its `headers` cannot be sent.", "Use ASCII, with no line breaks."];
      throw new TilestageError("config", { file: label, problem, remedy });
    }
  }
}

async function refusal(remote: Remote, response: Response, place?: string): Promise<Setback> {
  const { status, headers } = response;
  const problem = `The server answered ${status} ${STATUS_CODES[status] ?? ""}`.trim();
  // 202 is how portals say that an export is still being made.
  if (status >= 500 || [202, 408, 429].includes(status)) {
    const after = headers.get("retry-after") ?? "";
    return {
      problem,
      remedy: LATER,
      pause: (/^\d+$/.test(after) ? 1000 * +after : Date.parse(after) - Date.now()) || 0,
    };
  }
  const start = await response.body?.getReader().read();
  const said = serverSays(Buffer.from(start?.value ?? []).toString());
  const remedy = [401, 403].includes(status)
    ? "Check that the data is shared, or give a valid token in the URL or in the layer's `headers`."
    : "Check the address.";
  throw remote.refusal(`${problem}${said ? `: ${remote.quote(said)}` : ""}.`, remedy, place);
}

/** The message, if this is one of the reports of an error that services send, often with status 200. */
export function serverSays(body: string): string | undefined {
  const inXml = /<(?:\w+:)?(?:ExceptionText|ServiceException)(?:\s[^>]*)?>(?:\s*<!\[CDATA\[)?([^<]*?)(?:]]>|<)/.exec(
    body,
  );
  if (inXml) return inXml[1];
  try {
    const { error, message, code, description, features } = JSON.parse(body);
    if (features || !(error || (code && (description ?? message)))) return undefined;
    const parts = [error?.code, error?.message ?? message ?? description ?? error, error?.details].flat();
    return parts.filter((part) => part && typeof part !== "object").join(" ") || "an error";
  } catch {
    return undefined;
  }
}
