// Preloaded, this makes the file system refuse what Windows does. FAULTS holds JSON:
//   busy   how many times each rename and removal fails at first
//   stuck  a pattern for "FROM TO" of the renames that always fail
//   share  a folder whose real path is \\server\share
// On Linux it also refuses to replace what this process, or the process `holder`, has open.
import { createRequire, syncBuiltinESMExports } from "node:module";
import "node:path/posix";

const require = createRequire(import.meta.url);
const [fs, path, timers] = ["fs", "path", "timers/promises"].map(require);
const { busy = 0, stuck, share, holder = "self" } = JSON.parse(process.env.FAULTS ?? "{}");
const { existsSync, readdirSync, readlinkSync } = fs;

const SHARE = /^(\\\\|\/\/)server[\\/]share/;
const onDisk = (name) => (SHARE.test(name) ? name.replace(SHARE, share).replaceAll("\\", "/") : name);
const failure = (code, syscall, name) => Object.assign(new Error(code), { code, syscall, path: name });

function isOpen(name) {
  const folders = ["self", holder].map((pid) => `/proc/${pid}/fd`).filter(existsSync);
  const links = folders.flatMap((folder) => readdirSync(folder).map((each) => `${folder}/${each}`));
  return links.some((link) => existsSync(link) && `${readlinkSync(link)}/`.startsWith(`${path.resolve(name)}/`));
}

const isLocking = (name) => fs.statSync(name).isDirectory() || fs.readFileSync(name, "latin1").startsWith("SQLite");

/** Has `before` see, and change, the arguments of a function in both its forms. */
function intercept(name, before) {
  const [blocking, promising] = [fs[`${name}Sync`], fs.promises[name]];
  fs[`${name}Sync`] = Object.assign((...parts) => blocking(...before(parts)), blocking);
  if (promising) fs.promises[name] = async (...parts) => promising(...before(parts));
}

const tries = new Map();
for (const name of ["rename", "rm"])
  intercept(name, (parts) => {
    const paths = parts.filter((part) => typeof part === "string");
    const key = paths.join(" ");
    const count = tries.set(key, (tries.get(key) ?? 0) + 1).get(key);
    if (count <= busy) throw failure(["EPERM", "EBUSY", "EACCES"][count % 3], name, paths[0]);
    // Node opens a file so that it may still be renamed, and SQLite does not.
    const held = paths.filter((each, at) => isOpen(each) && (at > 0 || isLocking(each)));
    if (held.length > 0 || (stuck && name === "rename" && new RegExp(stuck).test(key)))
      throw failure("EPERM", name, paths[0]);
    return parts;
  });

// No test waits out the pauses.
const [{ wait }, { setTimeout: sleep }] = [Atomics, timers];
Atomics.wait = (array, at, value, time) => wait(array, at, value, time > 0 && time <= 250 ? 1 : time);
timers.setTimeout = (time, ...rest) => sleep(Math.min(time, 1), ...rest);

if (share) {
  const locate = (part) => {
    if (typeof part === "string" && /^[\\/]server[\\/]/.test(part)) throw failure("ENOENT", "open", part);
    return typeof part === "string" ? onDisk(part) : part;
  };
  for (const name of "copyFile cp exists lstat readdir readFile rename rm stat".split(" "))
    intercept(name, (parts) => parts.map(locate));
  intercept("writeFile", ([name, ...rest]) => [locate(name), ...rest]);
  intercept("mkdir", ([name, options]) => {
    if (path.resolve(locate(name)) === share) throw failure("EPERM", "mkdir", name);
    return [locate(name), options];
  });
  const { realpath } = fs.promises;
  fs.promises.realpath = async (name) => (await realpath(name)).replace(`${share}/`, "\\\\server\\share\\");
}
syncBuiltinESMExports();

// After that, so that node:path/posix keeps its own.
for (const name of share ? ["dirname", "join", "relative", "resolve"] : []) {
  const own = path[name];
  path[name] = (...parts) => (parts.some((part) => SHARE.test(part)) ? path.win32[name](...parts) : own(...parts));
}
