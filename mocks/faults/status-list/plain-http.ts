import { listen } from "../../net/listen.ts";
import { registrySteps } from "../../reference/status-list/registry.ts";
import { type Fault, replace } from "../fault.ts";

export const plainHttpFaults: Fault[] = [
  {
    id: "status-list/plain-http",
    description: "Lists are served over plain http, by a server that has TLS for all else.",
    caughtBy: ["status-list/http/tls"],
    drafts: ["00"],
    changes: [
      replace(registrySteps, {
        async location({ main, ca, onClose }, url) {
          // With no TLS there is nothing to depart from, and under msw no socket may be opened.
          if (!ca) return url;
          const listener = await listen(main.router.handler);
          onClose(listener.close);
          return listener.origin + new URL(url).pathname;
        },
      }),
    ],
  },
];
