// Loaded into a measured Node process: writes its peak resident memory, in KiB, to descriptor 3 as it exits.
const { readFileSync, writeSync } = require("node:fs");
const { isMainThread } = require("node:worker_threads");

function peak() {
  // On Linux, maxRSS starts from the size of the process that spawned this one.
  if (process.platform !== "linux") return process.resourceUsage().maxRSS;
  return /VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1];
}

if (isMainThread) process.on("exit", () => writeSync(3, String(peak())));
