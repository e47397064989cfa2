// Runs before each file that shares a process. A `vi.mock` reaches only the modules that are loaded after it, and would
// stay in them for later files. Node's own modules, the compiled engine among them, stay loaded.
import { vi } from "vitest";

vi.resetModules();
