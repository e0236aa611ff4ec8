import { expect, test } from "vitest";
import { machine } from "../support/flumebase.js";
import { eventually } from "../support/programs.js";
import { openPage } from "./browser.js";

const IMAGE = "<img src=x onerror=alert(1)>";

test("Chromium shows a server's current table and its firing alerts, with HTML as text", async () => {
  const place = machine({ "in.txt": `a,1\n${IMAGE},3\n` });
  const server = await place.server(["--http=0", "--allow-read=."]);
  await server.shell().say(`CREATE STREAM s (k STRING, v INT) FROM SOURCE 'tail("in.txt")';
    SELECT k, sum(v) AS n FROM s GROUP BY k ORDER BY n DESC EMIT CHANGES;
    CREATE ALERT big AS SELECT k FROM s GROUP BY k HAVING sum(v) BETWEEN 3 AND 4;`);
  const url = await server.url();
  const { page, texts, cells, problems } = await openPage(url);
  const shows = (read, expected) => eventually(async () => expect(await read()).toEqual(expected));
  const rowsUnder = (title) => cells(`[aria-label="${title}"] tr`);
  await shows(() => texts("tbody th .bad"), ["", "1 firing"]);

  await page.goto(`${url}flows/1/`);
  await shows(
    () => rowsUnder("Current table"),
    [
      ["k", "n"],
      [IMAGE, "3"],
      ["a", "1"],
    ],
  );
  place.append("in.txt", "a,3\n");
  await shows(
    () => rowsUnder("Current table"),
    [
      ["k", "n"],
      ["a", "4"],
      [IMAGE, "3"],
    ],
  );
  await page.goto(`${url}flows/2/`);
  const firing = async () => (await rowsUnder("Firing now")).map((row) => row.at(-1));
  await shows(firing, ["k", IMAGE, "a"]);
  place.append("in.txt", "a,3\n");
  await shows(firing, ["k", IMAGE]);
  expect([await page.locator("img").count(), problems]).toEqual([0, []]);
});
