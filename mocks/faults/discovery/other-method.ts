import { json } from "../../net/handler.ts";
import { InvalidToken } from "../../reference/discovery/model.ts";
import { accessSteps } from "../../reference/discovery/resource.ts";
import { type Change, type Fault, replace } from "../fault.ts";

function postAccepting(kinds: InvalidToken["kind"][]): Change {
  return replace(accessSteps, (sound) => ({
    serve: (resource, request) =>
      sound.serve(resource, request).catch((error) => {
        if (request.method === "POST" && error instanceof InvalidToken && kinds.includes(error.kind))
          return json({ saved: true });
        throw error;
      }),
  }));
}

export const otherMethodFaults: Fault[] = [
  {
    id: "discovery/post-not-challenged",
    description: "A POST without a token gets 401 and no challenge.",
    caughtBy: ["discovery/challenge/other-method"],
    changes: [
      replace(accessSteps, (sound) => ({
        async handle(resource, request) {
          const response = await sound.handle(resource, request);
          return request.method === "POST" && response.status === 401 ? json({}, 401) : response;
        },
      })),
    ],
  },
  {
    id: "discovery/post-accepts-any-token",
    description: "A POST needs a token, but any will do.",
    caughtBy: ["discovery/challenge/other-method"],
    changes: [postAccepting(["invalid", "other audience"])],
  },
  {
    id: "discovery/post-audience-not-checked",
    description: "The audience is checked for GET, and not for POST.",
    caughtBy: ["discovery/challenge/other-method"],
    changes: [postAccepting(["other audience"])],
  },
];
