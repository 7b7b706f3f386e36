import type { Handler } from "../../mocks/net/handler.ts";
import { InputError, ifWellFormed, messageOf } from "../../protocol/errors.ts";
import { type JsonObject, parseJsonObject } from "../../protocol/json.ts";
import type { Markup } from "../../reports/markup.ts";
import { Slots } from "../../suites/harness/slots.ts";
import { isLocked, type Objection, objectionToActing, objectionToReading, type Reach } from "./guard.ts";
import { homePage } from "./html/home.ts";
import { inspectionHtml } from "./html/inspection.ts";
import { runHtml } from "./html/run.ts";
import { inspectPasted } from "./pasted-token.ts";
import { chosenRun, runFlow } from "./run.ts";
import { ACTIONS, type Reference, type Variation } from "./served.ts";

/** A run with a fault starts up to three servers. */
const MOST_RUNS = 2;
const MOST_WAITING = 16;

/** The rest of the policy is in the page. A browser takes `frame-ancestors` only from a header. */
const HEADERS = {
  "cache-control": "no-store",
  "content-security-policy": "frame-ancestors 'none'",
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-resource-policy": "same-origin",
  "x-content-type-options": "nosniff",
};

function html(source: string): Response {
  return new Response(source, { headers: { ...HEADERS, "content-type": "text/html; charset=utf-8" } });
}

function refusal([status, reason]: Objection): Response {
  const headers = { ...HEADERS, "content-type": "text/plain; charset=utf-8", ...(status === 405 && { allow: "POST" }) };
  return new Response(`${reason}\n`, { status, headers });
}

export function frontPageRoutes(live: Reference, variation: Variation, reach: Reach): Handler {
  const slots = new Slots(MOST_RUNS);
  const turns = new Map<object, Promise<unknown>>();
  let waiting = 0;
  const run = async (input: JsonObject): Promise<Markup | Objection> => {
    const chosen = chosenRun(input);
    if (waiting >= MOST_WAITING) return [429, `${MOST_WAITING} runs are waiting already. Try again when they end.`];
    const inSlot = async (): Promise<Markup> => {
      await slots.take();
      return runFlow(chosen, live)
        .then(runHtml)
        .finally(() => slots.give());
    };
    // Two runs of one flow on the live reference would revoke each other's tokens.
    const mine = chosen.fault ? inSlot() : Promise.allSettled([turns.get(chosen.flow)]).then(inSlot);
    if (!chosen.fault) turns.set(chosen.flow, mine);
    waiting++;
    return mine.finally(() => waiting--);
  };
  const inspect = async ({ token }: JsonObject): Promise<Markup> =>
    inspectionHtml(await inspectPasted(token, live.deployment));

  const act = async (request: Request, action: typeof run): Promise<Response> => {
    const objection = objectionToActing(reach, request);
    if (objection) return refusal(objection);
    try {
      const text = await request.text();
      const input = ifWellFormed(() => parseJsonObject(text));
      if (!input) throw new InputError("The body must be a JSON object.");
      const answer = await action(input);
      return Array.isArray(answer) ? refusal(answer) : html(answer.source);
    } catch (error) {
      if (error instanceof InputError) return refusal([400, error.message]);
      return refusal([500, `Unexpected error: ${messageOf(error)}. That is a defect of oauth-conformance.`]);
    }
  };

  return (request) => {
    const { pathname } = new URL(request.url);
    if (pathname === ACTIONS.run) return act(request, run);
    if (pathname === ACTIONS.inspect) return act(request, inspect);
    const objection = objectionToReading(reach, request);
    return objection ? refusal(objection) : html(homePage(live, variation, isLocked(reach, request)));
  };
}
