// Writes the package's type declarations to lib/types. `npm run typecheck` is what checks them.
import { execSync } from "node:child_process";
import { rmSync } from "node:fs";

rmSync("lib/types", { recursive: true, force: true });
execSync("tsc --emitDeclarationOnly --noCheck", { stdio: "inherit" });
