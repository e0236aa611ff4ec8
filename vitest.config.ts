import { readdirSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { defineConfig } from "vitest/config";

// Syslog's times are in the machine's zone, which must not decide a test.
process.env.TZ = "UTC";
// A test that names an s3:// address must reach neither Amazon nor a metadata service, unless it brings a server of its own.
for (const name of Object.keys(process.env).filter((each) => each.startsWith("AWS_"))) delete process.env[name];
Object.assign(process.env, { AWS_ENDPOINT_URL: "http://127.0.0.1:1", AWS_EC2_METADATA_DISABLED: "true" });

/** The files that replace a module, and so cannot share their modules with other files. */
const mocking = readdirSync(join(import.meta.dirname, "test"), { recursive: true, encoding: "utf8" })
  .map((name) => `test/${name}`)
  .filter((path) => path.endsWith(".test.ts") && !path.startsWith("test/peers/"))
  .filter((path) => readFileSync(join(import.meta.dirname, path), "utf8").includes("vi.mock("));

const local = {
  setupFiles: ["test/support/local-setup.ts"],
  testTimeout: 120_000,
  // test/support/long-run.ts says what these mean.
  tags: [
    { name: "long", timeout: 900_000, skip: !process.env.LONG_TESTS },
    { name: "scaled", timeout: 900_000 },
  ],
};

export default defineConfig({
  test: {
    globalSetup: ["test/support/global-setup.ts"],
    // The local tests spend about half of their time waiting for a flow.
    maxWorkers: 2 * availableParallelism(),
    projects: [
      {
        test: {
          ...local,
          name: "local",
          include: ["test/**/*.test.ts"],
          exclude: ["test/peers/**", ...mocking],
          // Each worker loads the compiler once, and not again for each file, which took a second every time.
          isolate: false,
        },
      },
      { test: { ...local, name: "local-isolated", include: mocking } },
      {
        test: {
          name: "peers",
          include: ["test/peers/*.test.ts"],
          testTimeout: 300_000,
          hookTimeout: 900_000,
          maxWorkers: Math.max(availableParallelism() - 1, 1),
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
});
