// The package as a user gets it, outside the checkout, and its flows on each supported Node.
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { linesOf, ROOT, read, scratch } from "../support/folders.js";
import { execute, FLUMEBASE, launch, rtsqlc } from "../support/programs.js";
import { exchange, recording } from "../support/senders.js";

const SCRIPT = `CREATE STREAM s (id INT, name STRING) FROM NODE 'n' EVENT FORMAT 'regex' PROPERTIES ('regex' = '^(\\d),((?:[^,]+)+),');
  SELECT id, name FROM s WHERE id <= 2`;
const SHELL_SCRIPT =
  "CREATE STREAM s (x STRING) FROM SOURCE 'asciisynth(1)' EVENT FORMAT 'regex' PROPERTIES ('regex' = '(.*)'); SELECT 7 FROM s";
const LIBRARY_USER = `import { type Compilation, CompileError, compile } from "rtsqlc";
const result: Compilation = await compile("DESCRIBE length");
console.log(result.listing.trim(), await compile("SELECT").catch((error) => error instanceof CompileError));`;

// npm passes its settings to scripts, and they would point the installs below at the checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|config_local_prefix)/.test(name)),
);

async function succeed(cwd, command, ...args) {
  const { code, stdout, stderr } = await execute(command, args, { cwd, env });
  expect(code, `${command} ${args.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** A repository of the checkout's files as they are now, with nothing built or installed. */
async function repository() {
  const folder = scratch();
  const files = linesOf(await succeed(ROOT, "git", "ls-files", "--cached", "--others", "--exclude-standard"));
  for (const file of files.filter((name) => existsSync(join(ROOT, name)))) cpSync(join(ROOT, file), join(folder, file));
  await succeed(folder, "git", "init", "-q");
  await succeed(folder, "git", "add", ".");
  await succeed(
    folder,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.invalid",
    "commit",
    "-qm",
    "Snapshot",
  );
  return folder;
}

async function tarball() {
  const folder = await repository();
  await succeed(folder, "npm", "ci");
  return join(folder, linesOf(await succeed(folder, "npm", "pack", "--silent")).at(-1));
}

test.each([
  ["npm pack", tarball],
  ["a git URL", async () => `git+file://${await repository()}`],
])("installed from %s, the compiler and the library work", async (_, origin) => {
  const cwd = scratch({
    "package.json": '{"type":"module"}',
    "q.sql": SCRIPT,
    "in.txt": "1,a,\n",
    "use.ts": LIBRARY_USER,
  });
  await succeed(cwd, "npm", "install", await origin());
  const installed = join(cwd, "node_modules/.bin/rtsqlc");
  await succeed(cwd, installed, "q.sql", "-o", "flow.js");
  expect(await succeed(cwd, process.execPath, "flow.js", "--input=in.txt", "--format=csv")).toBe("id,name\n1,a\n");

  await succeed(cwd, "sh", "-c", `echo "${SHELL_SCRIPT}" | node_modules/.bin/flumebase shell | grep -x '[0-9]*.7'`);

  await succeed(cwd, "sh", "-c", `'${installed}' q.sql --emit-ts > generated.ts`);
  await succeed(cwd, join(ROOT, "node_modules/.bin/tsc"), "--strict", "--module", "nodenext", "use.ts", "generated.ts");
  expect(await succeed(cwd, process.execPath, "use.js")).toBe("length ((STRING) -> INT) true\n");
});

test.each(["20.16.0", "22", "24"])(
  "the shell and the server run on Node %s, and so does flow.js, alone in a folder, whatever package.json says",
  async (version) => {
    const home = scratch({ "package.json": "{}" });
    const binaries = `node-${process.platform}-${process.arch}`;
    await succeed(home, "npm", "install", `${binaries}@${version}`);
    const node = join(home, "node_modules", binaries, "bin/node");
    expect(await succeed(home, node, "--version")).toContain(`v${version}`);
    const server = launch(node, [FLUMEBASE, "server", "--port=0"], { env: { ...env, HOME: home } });
    const shell = await execute(node, [FLUMEBASE, "shell", `--connect=127.0.0.1:${await server.port()}`], {
      stdin: SHELL_SCRIPT,
    });
    expect([shell.stdout, shell.stderr, (await server.stop()).code]).toEqual([expect.stringMatching(/\t7\n$/), "", 0]);
    await rtsqlc(["-e", SCRIPT, "-o", "flow.js"], { cwd: home });

    for (const manifest of [undefined, "{}", '{"type":"module"}', '{"type":"commonjs"}']) {
      const cwd = join(
        scratch({ "alone/flow.js": read(home, "flow.js"), ...(manifest && { "package.json": manifest }) }),
        "alone",
      );
      const flow = launch(node, ["flow.js", "--port=0", "--format=csv"], { cwd });
      const port = await flow.port();
      await exchange(port, recording("thrift-batch-gzip"));
      await exchange(port, recording("avro-netty"));
      await flow.stop();
      expect([flow.code, flow.stdout, flow.stderr]).toEqual([
        0,
        `id,name\n${"1,ash\n2,zoë\n".repeat(2)}`,
        expect.stringMatching(/^listening.*\n(warning.*'5,,0'.*\n){2}summary.*\n.*\n$/),
      ]);
    }
    const runaway = await execute(node, ["flow.js", "--input=-"], { cwd: home, stdin: `1,${"a".repeat(80)}\n` });
    expect(runaway.stderr).toContain("1 event rejected");
  },
);
