import pg from "pg";
import type { Remote } from "../remote.js";

/** The variables of libpq that the driver reads only from a URL. */
const FROM_ENVIRONMENT = ["sslmode", "sslrootcert", "sslcert", "sslkey"];

/** Connects as psql would: `prefer`, the default, tries TLS and goes without it if the server has none. */
export async function connect({ url: given, timeout }: Remote): Promise<pg.Client> {
  const url = new URL(given);
  for (const name of FROM_ENVIRONMENT) {
    const value = process.env[`PG${name.toUpperCase()}`];
    if (value && !url.searchParams.has(name)) url.searchParams.set(name, value);
  }
  url.searchParams.set("uselibpqcompat", "true");

  async function attempt(sslmode: string): Promise<pg.Client> {
    url.searchParams.set("sslmode", sslmode);
    const client = new pg.Client({ connectionString: url.href, connectionTimeoutMillis: timeout, keepAlive: true });
    // The query that is running hears of it too.
    client.on("error", () => {});
    try {
      await client.connect();
      return client;
    } catch (error) {
      client.end().catch(() => {});
      throw error;
    }
  }

  const mode = url.searchParams.get("sslmode") ?? "prefer";
  if (mode !== "prefer" && mode !== "allow") return attempt(mode);
  return attempt("prefer").catch((error: Error) => {
    if (!error.message.includes("does not support SSL")) throw error;
    return attempt("disable");
  });
}
