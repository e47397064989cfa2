// Makes the package on install and on pack: the compiled code, and its declarations in lib/types.
import { execSync } from "node:child_process";
import { existsSync, rmSync } from "node:fs";
import { pointTypesAtMapLibre } from "./carry.js";

// In a clone, npm also runs this before every `npx tilestage`, which must not pull lib/ from under another run.
if (process.env.npm_command !== "exec" || !existsSync("lib/cli.js")) {
  await import("./compile.js");
  rmSync("lib/types", { recursive: true, force: true });
  // `npm run typecheck` is what checks them.
  execSync("tsc --emitDeclarationOnly --noCheck", { stdio: "inherit" });
  pointTypesAtMapLibre("lib/types");
}
