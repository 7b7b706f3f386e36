import type { Fetch } from "../../mocks/net/handler.ts";
import { classOfHost } from "../../protocol/address.ts";
import type { SuiteId } from "../../protocol/drafts.ts";
import type { StatusList } from "../../protocol/status-list/list.ts";
import type { Context } from "../../suites/harness/context.ts";
import type { Http } from "../../suites/harness/http/client.ts";
import type { Reply } from "../../suites/harness/http/reply.ts";
import type { Reference } from "./served.ts";

export interface Step {
  caption: string;
  parties: [asker: string, answerer: string];
  /** What to notice in it. */
  note: string;
  /** The status with which a sound server answers the step's last request. */
  status: number;
  /** The headers, claims or members to notice. */
  marks?: string[];
  /** Its answer is long and says little, so it is shown folded. */
  isFolded?: boolean;
  /** What went otherwise than it should, where the status does not show it. */
  surprise?: string;
  entry?: { list: StatusList; idx: number };
}

export interface Flow {
  suite: SuiteId;
  /** What the draft is for, to somebody who has not read it. */
  purpose: string;
  /** The words on its button. */
  action: string;
  run(walkthrough: Walkthrough): Promise<void>;
}

function responseOf({ status, headers, body }: Reply): Response {
  // The body is already decoded.
  const kept = Object.entries(headers).filter(([name]) => !["content-encoding", "content-length"].includes(name));
  const lines = kept.map(([name, value]): [string, string] => [name, [value].flat().join(", ")]);
  return new Response(body.length > 0 ? new Uint8Array(body) : null, { status, headers: lines });
}

/** One run of a flow: its steps so far, each with the requests that it made. */
export class Walkthrough {
  readonly steps: { step: Step; http: Http }[] = [];
  readonly reference: Reference;
  readonly context: Context;
  /** An actor with a fault in its transport does not call through ours. */
  hasUnseenRequests = false;

  constructor(reference: Reference, context: Context) {
    this.reference = reference;
    this.context = context;
  }

  /** Begins a step. What is sent in the context that this gives is shown with it. */
  begin(step: Step): Context {
    const http = this.context.http.aside();
    this.steps.push({ step, http });
    return { ...this.context, http };
  }

  /** For an actor. `contextOf` says to which step a request belongs. */
  fetch(contextOf: (url: string, method: string) => Context, onReply?: (reply: Reply) => void): Fetch {
    const { main, second } = this.reference.deployment;
    return async (url, { method = "GET", headers, body, identity } = {}) => {
      const { origin, hostname } = new URL(url);
      // A fault may name a server that is only an example.
      if (![main.origin, second.origin].includes(origin) && classOfHost(hostname) !== "loopback") {
        throw new Error("it is no part of the reference, so it was not called");
      }
      const request = { url, method, identity, headers: Object.fromEntries(new Headers(headers)) };
      const reply = await contextOf(url, method).http.send({ ...request, body: body?.toString() });
      onReply?.(reply);
      return responseOf(reply);
    };
  }
}
