import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";

const COMMANDS = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "microsoft-edge"];
const MAC_APPS = ["Chromium", "Google Chrome", "Microsoft Edge"];
const WINDOWS_PROGRAMS = ["Google/Chrome/Application/chrome.exe", "Microsoft/Edge/Application/msedge.exe"];

const INSTALLS: Partial<Record<NodeJS.Platform, string>> = {
  darwin: "brew install --cask google-chrome",
  win32: "winget install Google.Chrome",
};
export const INSTALL_BROWSER = INSTALLS[process.platform] ?? "sudo apt-get install chromium";

/** Each Chromium, Chrome and Edge of the machine, and then `more`. CHROMIUM_PATH is taken as it is, so that a wrong one is an error. */
export function findBrowsers(...more: string[]): string[] {
  const { CHROMIUM_PATH, PATH = "", PROGRAMFILES, LOCALAPPDATA, "PROGRAMFILES(X86)": older } = process.env;
  const candidates = [
    ...COMMANDS.flatMap((name) => PATH.split(delimiter).flatMap((folder) => (folder ? join(folder, name) : []))),
    ...["/", homedir()].flatMap((root) =>
      MAC_APPS.map((app) => join(root, "Applications", `${app}.app`, "Contents", "MacOS", app)),
    ),
    ...[PROGRAMFILES, older, LOCALAPPDATA].flatMap((root) =>
      root ? WINDOWS_PROGRAMS.map((path) => join(root, path)) : [],
    ),
  ];
  return CHROMIUM_PATH ? [CHROMIUM_PATH] : [...candidates, ...more].filter((path) => existsSync(path));
}
