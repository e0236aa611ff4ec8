// What needs no server. test/peers/postgres.test.ts has the rest.
import { expect, test } from "vitest";
import { compile } from "../../../../compiler/index.js";
import { machine } from "../../../support/flumebase.js";
import { scratch } from "../../../support/folders.js";
import { compileError, rtsqlc, sqlString } from "../../../support/programs.js";

const source = (url) => `CREATE TABLE t (n INT) FROM SOURCE ${sqlString(`postgres(${JSON.stringify(url)}, "t")`)};`;

test.each([
  "postgres://me:s3cret@127.0.0.1:1/db",
  "postgresql://me:a b'@s3cret@127.0.0.1:1/db",
  "postgres://127.0.0.1:1/db?user=me&password=s3cret&sslmode=disable",
])("the password of %s is in no listing, nor in the script that the live view shows", async (url) => {
  const shell = await machine().script(`${source(url)}\nSHOW STREAMS;\nDESCRIBE t;\n`);
  expect(shell.stdout).toContain("EVENT FORMAT 'json'");
  const { typescript } = await compile(`${source(url)} SELECT n FROM t`);
  const [shown] = /script: \[.*?\bsteps:/s.exec(typescript);
  for (const text of [shell.stdout, shown])
    expect([text.includes("127.0.0.1:1/db"), text.includes("s3cret")]).toEqual([true, false]);
});

test.each([
  ["host=db password=x", "takes an address such as postgres://"],
  ["postgres://me:a/b@db/x", "write any / ? or @ in a password as %2F"],
  ["postgres://db/x?sslmod=require", "has an unknown parameter"],
  ["postgres://db/x?sslmode=maybe", "sslmode must be one of"],
  ["postgres://me:100%@db/x", "has a stray %"],
  ["postgres://db:99999/x", "from 1 to 65535"],
  ["postgres://a,b/x", "takes one host"],
])("%s is refused", (url, message) => {
  expect(compileError(source(url)).message).toContain(message);
});

test("--input cannot give a query's rows to a table that is read as text", async () => {
  const script =
    "CREATE TABLE t (n INT) FROM FILE 't.csv'; CREATE STREAM s (n INT) FROM FILE 's.csv'; SELECT n FROM s JOIN t USING (n)";
  const flow = await rtsqlc(["run", "-e", script, "--input", 't=postgres("postgres://127.0.0.1:1/db", "t")'], {
    cwd: scratch(),
  });
  expect(flow).toMatchObject({ code: 2, stderr: expect.stringContaining("t must have EVENT FORMAT 'json'") });
});
