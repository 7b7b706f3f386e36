import { fetchResource } from "../../../mocks/actors/client.ts";
import type { Flow, Step } from "../walkthrough.ts";
import { callWith, resourcesOf } from "./user.ts";

const ASKING: Step = {
  caption: "The client calls the API with no token",
  parties: ["client", "API"],
  note: "It knows nothing but this URL. The headers of the refusal say where to learn more.",
  status: 401,
  marks: ["www-authenticate", "link"],
};

const READING_RESOURCE: Step = {
  caption: "It reads the API's metadata",
  parties: ["client", "API"],
  note: "`resource` must be the API that it called. `authorization_servers` says whose tokens the API takes.",
  status: 200,
  marks: ["resource", "authorization_servers"],
};

const READING_SERVER: Step = {
  caption: "It reads the metadata of an authorization server",
  parties: ["client", "authorization server"],
  note: "`issuer` must be the server that the API named. `token_endpoint` is where to ask.",
  status: 200,
  marks: ["issuer", "token_endpoint"],
  isFolded: true,
};

const GETTING_TOKEN: Step = {
  caption: "It picks a server, and asks for a token for this API",
  parties: ["client", "authorization server"],
  note: "The parameter `resource` becomes the token's `aud`. The client signs an assertion, as a secret could be replayed by a server that it has only just met.",
  status: 200,
  marks: ["resource", "aud"],
};

const CALLING: Step = {
  caption: "It calls the API again, with the token",
  parties: ["client", "API"],
  note: "Nobody had to configure the client with a server.",
  status: 200,
};

const ELSEWHERE: Step = {
  caption: "The same token is tried at another API",
  parties: ["client", "other API"],
  note: "Its `aud` is the first API, so this one must refuse it.",
  status: 401,
};

export const discoveryFlow: Flow = {
  suite: "discovery",
  purpose:
    "A client has only the URL of an API. The API's 401 leads it to an authorization server, and to a token that is good at that API alone.",
  action: "Discover a server from a 401",
  async run(walkthrough) {
    const { drafts, steps } = walkthrough.reference.deployment;
    const [api, otherApi] = resourcesOf(walkthrough);
    const { id = "", key } = walkthrough.context.target.settings.secondClient ?? {};
    const stepOf = (url: string, method: string): Step => {
      if (method === "POST") return GETTING_TOKEN;
      if (url === api) return walkthrough.steps[0] ? CALLING : ASKING;
      return /oauth-authorization-server|openid-configuration/.test(url) ? READING_SERVER : READING_RESOURCE;
    };
    const fetch = walkthrough.fetch((url, method) => walkthrough.begin(stepOf(url, method)));
    const options = { fetch, steps, draft: drafts.discovery, scope: "read", credentials: { id, key } };
    const { accessToken } = await fetchResource(api, options);
    walkthrough.hasUnseenRequests = walkthrough.steps[0]?.step !== ASKING;
    await callWith(walkthrough.begin(ELSEWHERE), otherApi, accessToken);
  },
};
