# For those who install a clone with pnpm, which fails over a script that nobody has ruled on. Both work without theirs.
allowBuilds:
  "@photostructure/sqlite": false
  esbuild: false
