import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import type { Browser, BrowserType } from "playwright-core";
import { messageOf } from "../../../../protocol/errors.ts";
import type { Context } from "../../context.ts";
import type { User } from "../../target/user-field.ts";
import { SignInFailure } from "../sign-in-failure.ts";
import { findBrowsers, INSTALL_BROWSER } from "./find.ts";

const INSTALL_DRIVER = "npm install --save-dev playwright-core";
/** A browser that has died is started once more. */
const MOST_LAUNCHES = 2;
const ARGUMENTS = [
  // It reaches nothing by itself. Every request of a page is made by the harness, under the harness's rules.
  "--host-resolver-rules=MAP * ~NOTFOUND",
  "--no-proxy-server",
  "--force-webrtc-ip-handling-policy=disable_non_proxied_udp",
  "--disable-quic",
  // A frame in a process of its own would not be heard.
  "--disable-site-isolation-trials",
  "--disable-gpu",
];

type Lack = { found: string; cure: string };

/** An optional peer: beside this package or, where that is installed globally, in the user's project. */
async function loadDriver(): Promise<BrowserType | undefined> {
  try {
    return (await import("playwright-core")).chromium;
  } catch {
    try {
      return createRequire(join(process.cwd(), "package.json"))("playwright-core").chromium;
    } catch {
      return undefined;
    }
  }
}

export async function launch(driver: BrowserType, executablePath: string): Promise<Browser> {
  // The command ends the run on these signals itself, and still writes its report.
  const options = { executablePath, args: ARGUMENTS, handleSIGINT: false, handleSIGTERM: false, handleSIGHUP: false };
  const start = (chromiumSandbox: boolean): Promise<Browser> =>
    driver.launch({ ...options, chromiumSandbox, timeout: 60_000 });
  // The sandbox does not start as root, nor in many containers.
  return process.getuid?.() === 0 ? start(false) : start(true).catch(() => start(false));
}

/** A command may be a stub that only says how to install the browser. The first one's error is the one to report. */
function launchAny(driver: BrowserType, [path = "", ...others]: string[]): Promise<Browser> {
  return launch(driver, path).catch((error: unknown) =>
    others[0] ? launchAny(driver, others).catch(() => Promise.reject(error)) : Promise.reject(error),
  );
}

/** The one browser of a run. It starts at the first page that needs it. */
export class Chromium {
  wasUsed = false;
  /** A form that looked plain has turned out to need its scripts. */
  takesEveryForm = false;
  #running: Promise<Browser> | undefined;
  #launches = 0;

  async #find({ target }: Context): Promise<{ driver: BrowserType; paths: string[] } | Lack> {
    const named = target.settings.browser?.path;
    const driver = await loadDriver();
    const paths = named ? [resolve(target.folder, named)] : findBrowsers(driver?.executablePath() ?? "");
    const [path] = paths;
    if (path && !existsSync(path)) {
      return { found: `there is none at ${path}`, cure: `correct ${named ? "browser.path" : "CHROMIUM_PATH"}.` };
    }
    if (path && driver) return { driver, paths };
    const commands = [driver ? [] : INSTALL_DRIVER, path ? [] : INSTALL_BROWSER].flat().join(" && ");
    if (path) return { found: "playwright-core, which drives one, is not installed", cure: `run \`${commands}\`.` };
    return { found: "no Chromium, Chrome or Edge was found", cure: `run \`${commands}\`, or set browser.path.` };
  }

  async isAvailable(context: Context): Promise<boolean> {
    return "driver" in (await this.#find(context));
  }

  /** For a refusal at a page with scripts: a sentence where a browser might have done better. */
  async whyUntried(context: Context): Promise<string> {
    const tools = await this.#find(context);
    return "driver" in tools ? "" : ` If it needs its scripts, ${tools.cure}`;
  }

  async open(context: Context, user: User | undefined): Promise<Browser> {
    const fail = (lack: Lack): never => {
      throw new SignInFailure(user, { step: "the browser", ...lack, byServer: false });
    };
    const tools = await this.#find(context);
    if (!("driver" in tools))
      return fail({ ...tools, found: `The login needs a browser for its scripts, and ${tools.found}.` });
    this.wasUsed = true;
    if (!this.#running) {
      this.#running = launchAny(tools.driver, tools.paths);
      const mayStartAgain = ++this.#launches < MOST_LAUNCHES;
      const forget = (): void => {
        if (mayStartAgain) this.#running = undefined;
      };
      this.#running.then((browser) => browser.on("disconnected", forget)).catch(() => undefined);
    }
    return this.#running.catch((error: unknown) => {
      const found = `${tools.paths[0]} did not start: ${messageOf(error).split("\n")[0]}.`;
      return fail({ found, cure: "check that it starts by hand, or name another in browser.path." });
    });
  }

  async close(): Promise<void> {
    await this.#running?.then((browser) => browser.close()).catch(() => undefined);
  }
}
