import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    projects: [
      { test: { name: "local", include: ["test/**/*.test.ts"], exclude: ["test/peers/**"], testTimeout: 60_000 } },
      { test: { name: "peers", include: ["test/peers/*.test.ts"], testTimeout: 300_000, hookTimeout: 900_000 } },
    ],
  },
});
