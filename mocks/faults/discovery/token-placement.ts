import { readForm } from "../../net/handler.ts";
import { accessSteps } from "../../reference/discovery/resource.ts";
import { type Change, type Fault, replace } from "../fault.ts";
import { resourceMembers } from "./edits.ts";

export function takingTokenFrom(place: "query" | "body"): Change {
  return replace(accessSteps, (sound) => ({
    async readToken(request) {
      const parameters = place === "query" ? new URL(request.url).searchParams : await readForm(request.clone());
      return parameters.get("access_token") ?? sound.readToken(request);
    },
  }));
}

export const tokenPlacementFaults: Fault[] = [
  {
    id: "discovery/token-in-query-accepted",
    description: "The resources take a token in the query, and list only the header.",
    caughtBy: ["discovery/token/in-query"],
    changes: [takingTokenFrom("query")],
  },
  {
    id: "discovery/token-in-body-accepted",
    description: "The resources take a token in a form body, and list only the header.",
    caughtBy: ["discovery/token/in-body"],
    changes: [takingTokenFrom("body")],
  },
  {
    id: "discovery/bearer-methods-wrong",
    description: "The resources take a token only in the header, and list only the body.",
    caughtBy: ["discovery/token/in-header", "discovery/token/in-body"],
    since: "rfc9728",
    changes: [resourceMembers(() => ({ bearer_methods_supported: ["body"] }))],
  },
];
