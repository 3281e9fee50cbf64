import { accessSync, constants } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, chromium } from "playwright-core";
import puppeteer, { type Browser as Firefox } from "puppeteer-core";

function canRun(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** The program that the environment variable names, or else the first of `names` on the PATH. */
function find(variable: string, names: string[]): string | undefined {
  const { [variable]: named, PATH = "" } = process.env;
  const onPath = names.flatMap((name) => PATH.split(delimiter).map((folder) => join(folder, name)));
  return (named ? [named] : onPath).find(canRun);
}

/** As `find`, but a missing program is an error that names its Debian package. */
export function need(variable: string, names: string[], debianPackage: string): string {
  const path = find(variable, names);
  if (path) return path;
  throw new Error(
    `No ${names[0]} was found. Install it (on Debian: apt-get install ${debianPackage}), or set ${variable} to its path.`,
  );
}

const CHROMIUMS = ["chromium", "chromium-browser", "google-chrome"];

export const findChromium = (): string | undefined => find("CHROMIUM", CHROMIUMS);

/** With an X display, a browser opens a real window there. */
const windowOn = (display: string | undefined) =>
  display ? { headless: false, env: { ...process.env, DISPLAY: display } } : {};

export function launchChromium(display?: string): Promise<Browser> {
  const executablePath = need("CHROMIUM", CHROMIUMS, "chromium");
  return chromium.launch({
    executablePath,
    ...windowOn(display),
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--no-first-run",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
    ],
  });
}

/** Playwright drives only its own build of Firefox, so this one is Puppeteer's. */
export function launchFirefox(display?: string): Promise<Firefox> {
  const executablePath = need("FIREFOX", ["firefox", "firefox-esr"], "firefox-esr");
  return puppeteer.launch({ browser: "firefox", executablePath, ...windowOn(display) });
}
