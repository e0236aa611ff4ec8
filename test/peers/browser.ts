import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { onTestFinished } from "vitest";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];

function findChromium() {
  const candidates = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const found = process.env.CHROMIUM || candidates.find((path) => existsSync(path));
  if (found === undefined) throw new Error("Chromium is not on the PATH; install it, or set CHROMIUM to its path");
  return found;
}

/**
 * Opens a page in a Chromium that lasts as long as the test. `options` are those of Playwright's `newPage`.
 * `problems` gathers errors, dialogs, breaches of the page's policy, and requests to any other origin.
 */
export async function openPage(url, options = {}) {
  const browser = await chromium.launch({ executablePath: findChromium(), chromiumSandbox: false });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ locale: "en-US", ...options });
  const problems = [];
  page.on("pageerror", (error) => problems.push(`error: ${error.message}`));
  page.on("console", (message) => {
    if (["error", "warning"].includes(message.type())) problems.push(`console: ${message.text()}`);
  });
  page.on("dialog", (dialog) => {
    problems.push(`dialog: ${dialog.message()}`);
    return dialog.dismiss();
  });
  page.on("request", (request) => {
    if (new URL(request.url()).origin !== new URL(url).origin) problems.push(`request: ${request.url()}`);
  });
  await page.addInitScript(() =>
    addEventListener("securitypolicyviolation", (event) => console.error(`breach of ${event.violatedDirective}`)),
  );
  await page.goto(url);
  return {
    page,
    problems,
    /** The text of each element that matches. */
    texts: (selector) => page.locator(selector).allTextContents(),
    /** The text of each cell of each table row that matches. */
    cells: (selector) =>
      page.locator(selector).evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent))),
  };
}
