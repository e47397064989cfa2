import { setFlagsFromString } from "node:v8";

/**
 * Node 20 has no quick optimizing compiler, and its slow one takes up to half the processor time of a short run.
 * With less inlining and no loop peeling it is done sooner, and long runs are no slower. Flags hold for the whole
 * process, so only the command sets them; and only on the V8 where they were measured, as others may not know them.
 */
export function tuneCompiler(): void {
  if (!process.versions.v8.startsWith("11.")) return;
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=320");
  setFlagsFromString("--no-turbo-loop-peeling");
  // Between two jobs some classes have no instances. Collecting their shapes would throw their compiled code away.
  setFlagsFromString("--retain-maps-for-n-gc=1000");
}
