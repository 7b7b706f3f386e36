import { expect, test } from "vitest";
import { UserAgent } from "./user-agent.ts";

test.each(["http://127.0.0.1:8080/a", "http://localhost/a", "https://as.example.test/a"])(
  "a hook's cookies are kept at %s, whatever their prefix",
  (url) => {
    const [browser, cookies] = [new UserAgent(), "__Host-a=1; __Secure-b=2; c=3"];
    browser.adopt(cookies, url);
    expect(browser.cookies(url)).toBe(cookies);
  },
);
