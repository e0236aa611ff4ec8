// A PostgreSQL server in a temporary folder, from Debian's package, for the benchmark and the tests.
import { execFileSync } from "node:child_process";
import { appendFileSync, chownSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const VERSIONS = "/usr/lib/postgresql";
export const PASSWORD = "s3cret/p@ss";

/** With a certificate and its key, it offers TLS. */
export function startPostgres(port, tls) {
  const bin = join(VERSIONS, readdirSync(VERSIONS).sort((a, b) => b - a)[0], "bin");
  const folder = mkdtempSync(join(tmpdir(), "postgres-"));
  const data = join(folder, "data");
  // PostgreSQL will not run as root.
  const idOf = (flag) => Number(execFileSync("id", [flag, "postgres"]));
  const owner = process.getuid() === 0 ? { uid: idOf("-u"), gid: idOf("-g") } : {};
  const put = (path, text) => {
    if (text !== undefined) writeFileSync(path, text, { mode: 0o600 });
    if (owner.uid !== undefined) chownSync(path, owner.uid, owner.gid);
  };
  const run = (program, ...args) =>
    execFileSync(join(bin, program), args, { cwd: folder, encoding: "utf8", stdio: "pipe", ...owner });
  const control = (...args) => run("pg_ctl", "-D", data, "-l", join(folder, "log"), "-w", ...args);

  put(folder);
  run(
    "initdb",
    "-D",
    data,
    "-U",
    "admin",
    "-E",
    "UTF8",
    "--no-locale",
    "--no-sync",
    "--auth-local=trust",
    "--auth-host=scram-sha-256",
  );
  if (tls !== undefined) {
    put(join(data, "server.crt"), tls.cert);
    put(join(data, "server.key"), tls.key);
  }
  const settings = [
    `port = ${port}`,
    "listen_addresses = '127.0.0.1'",
    `unix_socket_directories = '${folder}'`,
    `ssl = ${tls !== undefined}`,
    "timezone = 'UTC'",
  ];
  appendFileSync(join(data, "postgresql.conf"), `${settings.join("\n")}\n`);
  control("start");

  /** The rows as psql prints them, with | between their values. */
  const sql = (text) =>
    run(
      "psql",
      "-h",
      folder,
      "-p",
      String(port),
      "-U",
      "admin",
      "-d",
      "postgres",
      "-XAtq",
      "-R",
      "\x1e",
      "-P",
      "null=∅",
      "-v",
      "ON_ERROR_STOP=1",
      "-c",
      text,
    )
      .replace(/\n$/, "")
      .split("\x1e")
      .filter((row, at) => row !== "" || at > 0);
  sql(`CREATE ROLE flows LOGIN PASSWORD '${PASSWORD}'; GRANT ALL ON SCHEMA public TO flows`);
  return {
    port,
    folder,
    url: `postgres://flows@127.0.0.1:${port}/postgres`,
    sql,
    /** As the role that the flows use, so that they may write what it makes. */
    own: (text) => sql(`SET ROLE flows; ${text}`),
    crash: () => control("stop", "-m", "immediate"),
    start: () => control("start"),
    remove() {
      control("stop", "-m", "immediate");
      rmSync(folder, { recursive: true });
    },
  };
}
