import { setTimeout as pause } from "node:timers/promises";
import type { Page as Tab } from "playwright-core";
import { messageOf } from "../../../../protocol/errors.ts";
import type { Context } from "../../context.ts";
import { DEFAULT_TIMEOUT_SECONDS } from "../../http/limits.ts";
import { Outcome } from "../../outcome.ts";
import { type LastPage, OTHER_WAYS } from "../last-page.ts";
import { SignInFailure } from "../sign-in-failure.ts";
import { Chromium } from "./launch.ts";
import { Relay } from "./relay.ts";
import { savePage } from "./saved-page.ts";

import { type Drive, Visit } from "./visit.ts";

/** The whole sign-in may take this many times `http.timeout`. */
const TIMEOUTS = 6;

async function visitIn(tab: Tab, context: Context, plan: Drive): Promise<LastPage> {
  const visit = new Visit(context, plan, tab);
  const route = { held: plan.held, stopsAt: visit.stopsAt.bind(visit) };
  const relay = new Relay(context, await tab.context().newCDPSession(tab), route);
  await relay.start();
  tab.on("crash", () => void tab.close().catch(() => undefined));
  // The relay knows why a page did not come.
  await tab.goto(plan.url, { waitUntil: "commit", timeout: 0 }).catch(() => undefined);
  return visit.run(relay).finally(() => {
    if (relay.typed && !relay.hasSentSince) plan.login?.withheld();
  });
}

/** Goes on with a walk in the run's browser, in a context of its own. The cookies go there and come back. */
export async function drive(context: Context, plan: Drive): Promise<LastPage> {
  const user = plan.login?.user;
  const chromium = await context.http.signIns.one(Chromium).open(context, user);
  const seconds = TIMEOUTS * (context.target.settings.http?.timeout ?? DEFAULT_TIMEOUT_SECONDS);
  const opening = chromium.newContext({ serviceWorkers: "block", acceptDownloads: false, reducedMotion: "reduce" });
  const ended = new AbortController();
  let tab: Tab | undefined;
  const signIn = async (): Promise<LastPage> => {
    const own = await opening;
    // One by one, since Chromium refuses them all for one that it does not like.
    await Promise.all(plan.browser.export().map((cookie) => own.addCookies([cookie]).catch(() => undefined)));
    tab = await own.newPage();
    const lastPage = await visitIn(tab, context, plan);
    plan.browser.replace(await own.cookies(), context.http.secrets);
    return lastPage;
  };
  const tooLong = async (): Promise<never> => {
    await pause(seconds * 1000, undefined, { signal: AbortSignal.any([ended.signal, context.signal]) });
    // A script that never ends would hold the saving up too.
    const seen = tab ? await Promise.race([savePage(context, tab), pause(3000, "")]) : "";
    const found = `The pages had not come to an end after ${seconds} s.${seen}`;
    throw new SignInFailure(user, {
      step: "the browser",
      found,
      cure: `raise http.timeout, ${OTHER_WAYS}`,
      byServer: false,
    });
  };
  try {
    return await Promise.race([signIn(), tooLong()]);
  } catch (error) {
    if (error instanceof Outcome || context.signal.aborted) throw error;
    const found = `It died during the sign-in: ${messageOf(error).split("\n")[0]}.`;
    const cure = "give it more memory, lower http.concurrency, or name another in browser.path.";
    throw new SignInFailure(user, { step: "the browser", found, cure, byServer: false });
  } finally {
    ended.abort();
    void opening.then((own) => own.close()).catch(() => undefined);
  }
}
