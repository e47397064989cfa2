# For those who install a clone with pnpm, which fails over a script that nobody has ruled on. Both work without theirs.
allowBuilds:
  "@photostructure/sqlite": false
  esbuild: false
# The next version asks for Node 22. package.json says the same to npm and Yarn.
overrides:
  "@mapbox/jsonlint-lines-primitives": 2.0.2
