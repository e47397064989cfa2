import { once } from "node:events";
import { createServer } from "node:http";
import { onTestFinished } from "vitest";

/**
 * A server on loopback. `answer({ path, query, headers }, response)` gives a body, which is sent as JSON unless it is
 * text or bytes; or nothing, to use the response itself.
 */
export async function serving(answer) {
  const asked = [];
  const server = createServer((request, response) => {
    const { pathname: path, searchParams } = new URL(request.url, "http://127.0.0.1");
    asked.push({ path, query: Object.fromEntries(searchParams), headers: request.headers });
    const body = answer(asked.at(-1), response);
    if (body !== undefined)
      response.end(typeof body === "string" || body instanceof Uint8Array ? body : JSON.stringify(body));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { origin: `http://127.0.0.1:${server.address().port}`, asked };
}

/** Sets a status and headers, and gives the body. */
export function reply(response, status, headers = {}, body = "") {
  response.writeHead(status, headers);
  return body;
}
