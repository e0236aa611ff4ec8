import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

// Syslog's times are in the machine's zone, which must not decide a test.
process.env.TZ = "UTC";

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: "local",
          include: ["test/**/*.test.ts"],
          exclude: ["test/peers/**"],
          testTimeout: 60_000,
          // These tests spend much of their time waiting for a flow, so no core is left spare.
          maxWorkers: availableParallelism(),
        },
      },
      {
        test: {
          name: "peers",
          include: ["test/peers/*.test.ts"],
          testTimeout: 300_000,
          hookTimeout: 900_000,
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
});
