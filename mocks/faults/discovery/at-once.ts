import { setTimeout as pause } from "node:timers/promises";
import { grantSteps } from "../../reference/server/grants.ts";
import type { Grant } from "../../reference/server/model.ts";
import { type Change, type Fault, replace } from "../fault.ts";

function sharingAudience(applies: (grant: Grant) => boolean): Change {
  return replace(grantSteps, (sound) => {
    let latest: string[] = [];
    return {
      async issue(server, grant, scopes, audience, ...rest) {
        if (!applies(grant)) return sound.issue(server, grant, scopes, audience, ...rest);
        latest = audience;
        await pause(25);
        return sound.issue(server, grant, scopes, latest, ...rest);
      },
    };
  });
}

export const atOnceFaults: Fault[] = [
  {
    id: "discovery/audience-in-shared-variable",
    description:
      "The server keeps the audience of a client's token request in one variable while it waits for its database.",
    caughtBy: ["discovery/audience/at-once"],
    changes: [sharingAudience(({ account }) => !account)],
  },
  {
    id: "discovery/user-audience-in-shared-variable",
    description:
      "The server keeps the audience of a user's token request in one variable while it waits for its database.",
    caughtBy: ["discovery/audience/at-once"],
    changes: [sharingAudience(({ account }) => account !== undefined)],
  },
];
