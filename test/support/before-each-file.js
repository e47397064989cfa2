import { vi } from "vitest";
import { tuneCompiler } from "../../src/surfaces/cli/tune-compiler.ts";

// Tests are many short runs, as the command's are.
tuneCompiler();

// A `vi.mock` reaches only the modules that are loaded after it, and would stay in them for later files. Node's own
// modules, the compiled engine among them, stay loaded.
vi.resetModules();

// Node reads these certificates at every start, which triples its start-up time. Only npm needs them: see `shell`.
if (process.env.NODE_EXTRA_CA_CERTS) {
  process.env.REGISTRY_CA_CERTS = process.env.NODE_EXTRA_CA_CERTS;
  delete process.env.NODE_EXTRA_CA_CERTS;
}
