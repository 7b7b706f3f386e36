import type { Handler } from "../../mocks/net/handler.ts";
import { type StartOptions, startReference } from "../../mocks/start.ts";
import { InnerCalls } from "./inner-calls.ts";
import type { Variation } from "./served.ts";

export const PAGE_PATH = "/front-page";

/** Every request of the reference passes this test, so the URL is not parsed for it. */
const OWN_PATH = /^\w+:\/\/[^/]+(\/|\/front-page(?:\/[^?]*)?)(?:\?|$)/;

/** The reference with its front page, which is loaded when it is first asked for. */
export async function startWithFrontPage(
  options: StartOptions,
  { isExposed, ...variation }: Variation & { isExposed: boolean },
): ReturnType<typeof startReference> {
  const { host = "127.0.0.1", publicUrl, changes = [] } = options;
  const innerCalls = new InnerCalls();
  let routes: Promise<Handler> | undefined;
  const page: Handler = async (request) => {
    routes ??= Promise.all([import("./routes.ts"), started]).then(([{ frontPageRoutes }, reference]) =>
      frontPageRoutes({ ...reference, innerCalls }, variation, { host, publicUrl, isExposed }),
    );
    return (await routes)(request);
  };
  const front = (site: Handler): Handler => {
    const root: Handler = async (request, connection) => {
      const response = await site(request, connection);
      return response.status === 404 && ["GET", "HEAD"].includes(request.method) ? page(request) : response;
    };
    return (request, connection) => {
      const path = OWN_PATH.exec(request.url)?.[1];
      return (path === undefined ? site : path === "/" ? root : page)(request, connection);
    };
  };
  const started = startReference({ ...options, changes: [...changes, innerCalls.change], front });
  return started;
}
