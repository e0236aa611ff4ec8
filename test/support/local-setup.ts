// Runs before each file of tests that need nothing but Node.
import { createRequire } from "node:module";

// Node reads these certificates at every start, which can take longer than a small flow. No test here needs them.
delete process.env.NODE_EXTRA_CA_CERTS;

// esbuild is written in Go, and spends a quarter of its time collecting garbage unless it may use more memory.
process.env.GOGC ??= "400";

createRequire(import.meta.url)("./bundle-cache.cjs");
