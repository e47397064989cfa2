import { once } from "node:events";
import { createServer } from "node:net";
import { PGlite } from "@electric-sql/pglite";
import { postgis } from "@electric-sql/pglite-postgis";

const SSL_REQUEST = 80877103;
const TERMINATE = "X".charCodeAt(0);

/** PostGIS on loopback, for one client at a time. While `dropsCopies` is set, it hangs up half way through a COPY. */
export async function startPostgis() {
  const db = await PGlite.create({ extensions: { postgis } });
  await db.exec("create extension postgis");
  const server = createServer(async (socket) => {
    let [waiting, hasStarted] = [Buffer.alloc(0), false];
    socket.on("error", () => {});
    for await (const chunk of socket.iterator({ destroyOnReturn: false })) {
      waiting = Buffer.concat([waiting, chunk]);
      // Only the messages after the first start with a byte for their type.
      for (let at; waiting.length >= (at = +hasStarted) + 4 && waiting.length >= at + waiting.readInt32BE(at);) {
        const message = waiting.subarray(0, at + waiting.readInt32BE(at));
        waiting = waiting.subarray(message.length);
        if (hasStarted && message[0] === TERMINATE) return socket.end();
        if (!hasStarted && message.readInt32BE(4) === SSL_REQUEST) socket.write("N");
        else {
          if (!hasStarted) await db.exec("rollback");
          hasStarted = true;
          const answer = Buffer.from(await db.execProtocolRaw(message));
          if (started.dropsCopies && message.includes("to stdout"))
            return socket.end(answer.subarray(0, answer.length / 2));
          socket.write(answer);
        }
      }
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  const started = {
    db,
    port,
    url: `postgresql://postgres:open-sesame@127.0.0.1:${port}/postgres`,
    dropsCopies: false,
    stop: () => (server.close(), db.close()),
  };
  return started;
}
