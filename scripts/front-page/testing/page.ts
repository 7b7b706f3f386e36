import { Agent, request } from "undici";
import { faultsNamed } from "../../../mocks/faults/catalogue.ts";
import { changesAt } from "../../../mocks/faults/fault.ts";
import type { StartOptions } from "../../../mocks/start.ts";
import { DEFAULT_DRAFTS } from "../../../protocol/drafts.ts";
import { elementsOf } from "../../../reports/testing/elements.ts";
import { startWithFrontPage } from "../start.ts";

type Headers = Record<string, string | undefined>;

/** The reference with its page, on loopback, and ways to call it as the page's own script does. */
export async function servedPage({
  isExposed = false,
  fault = "",
  ...options
}: StartOptions & { isExposed?: boolean; fault?: string } = {}) {
  const faults = faultsNamed(fault ? [fault] : []);
  const changes = changesAt(faults, DEFAULT_DRAFTS);
  const reference = await startWithFrontPage({ changes, ...options }, { faults, demands: [], isExposed });
  const origin = reference.listeners[0]?.origin ?? "";
  const dispatcher = new Agent({ connect: { ca: reference.deployment.ca?.cert } });
  const call = async (path: string, init: { method?: string; headers?: Headers; body?: string } = {}) => {
    const { statusCode, headers, body } = await request(origin + path, { ...init, dispatcher });
    return { status: statusCode, headers, text: await body.text() };
  };
  const post = (action: string, input: unknown, more: Headers = {}) => {
    const headers = { origin, "content-type": "application/json", "sec-fetch-site": "same-origin", ...more };
    return call(`/front-page/${action}`, { method: "POST", headers, body: JSON.stringify(input) });
  };
  const close = () => Promise.all([dispatcher.destroy(), reference.close()]);
  return { ...reference, origin, call, post, close };
}

/** The text of each element of this class. */
export function textsOf(html: string, className: string): string[] {
  const having = elementsOf(html).filter(({ attributes }) => attributes.class?.split(" ").includes(className));
  return having.map(({ text }) => text);
}
