import type { Parameter } from "../../../protocol/http-grammar.ts";
import type { JsonObject } from "../../../protocol/json.ts";
import { clientHttp } from "../../actors/client-http.ts";
import { challengeSteps } from "../../reference/discovery/challenge.ts";
import { resourceMetadataSteps } from "../../reference/discovery/metadata.ts";
import type { InvalidToken, ResourceServer } from "../../reference/discovery/model.ts";
import { metadataSteps } from "../../reference/server/server.ts";
import { type Change, replace } from "../fault.ts";

/** Sets parameters of the challenge. `undefined` drops one. */
export function challengeParameters(
  edit: (resource: ResourceServer, refusal: InvalidToken) => Record<string, string | undefined>,
): Change {
  return replace(challengeSteps, (sound) => ({
    parameters: (resource, refusal) =>
      Object.entries({ ...Object.fromEntries(sound.parameters(resource, refusal)), ...edit(resource, refusal) }).filter(
        (entry): entry is Parameter => entry[1] !== undefined,
      ),
  }));
}

/** Rewrites one header of the challenge. `undefined` drops it. */
export function challengeHeader(
  name: "link" | "www-authenticate",
  edit: (value: string, refusal: InvalidToken) => string | undefined,
): Change {
  return replace(challengeSteps, (sound) => ({
    headers(resource, refusal) {
      const { [name]: value = "", ...others } = sound.headers(resource, refusal);
      const edited = edit(value, refusal);
      return edited === undefined ? others : { ...others, [name]: edited };
    },
  }));
}

/** Answers one kind of refusal in another way. `headers` are those of the sound challenge. */
export function answering(kind: InvalidToken["kind"], answer: (headers: Headers) => Response): Change {
  return replace(challengeSteps, (sound) => ({
    respond(resource, refusal) {
      const response = sound.respond(resource, refusal);
      return refusal.kind === kind ? answer(response.headers) : response;
    },
  }));
}

export function resourceUri(edit: (url: URL) => string): Change {
  return replace(challengeSteps, { resourceUri: ({ identifier }) => edit(new URL(identifier)) });
}

/** Sets members of the resources' metadata. `undefined` drops one. */
export function resourceMembers(edit: (resource: ResourceServer) => JsonObject): Change {
  return replace(resourceMetadataSteps, (sound) => ({
    members: (resource) => ({ ...sound.members(resource), ...edit(resource) }),
  }));
}

/** Sets members of the second server's metadata, which the suite meets only through the resources. */
export function secondServerMembers(edit: (issuer: string, location: string) => JsonObject): Change {
  return replace(metadataSteps, (sound) => ({
    document: (server, location) => ({
      ...sound.document(server, location),
      ...(new URL(server.issuer).pathname !== "/" && edit(server.issuer, location)),
    }),
  }));
}

export function crash(): Response {
  return new Response("Internal Server Error", { status: 500 });
}

export const WELL_KNOWN = "/.well-known/oauth-protected-resource";

/** Changes what the client makes of the resource's metadata. */
export function editingDocument(edit: (document: JsonObject, text: string) => JsonObject): Change {
  return replace(clientHttp, ({ transmit }) => ({
    async transmit(session, url, init) {
      const response = await transmit(session, url, init);
      if (!url.includes(WELL_KNOWN) || !response.ok) return response;
      const text = await response.text();
      return Response.json(edit(JSON.parse(text), text));
    },
  }));
}

/** Sends one header of the challenge under another name. */
export function renamingHeader(name: "link" | "www-authenticate", renamed: string): Change {
  return replace(challengeSteps, (sound) => ({
    headers(resource, refusal) {
      const { [name]: value = "", ...others } = sound.headers(resource, refusal);
      return { ...others, [renamed]: value };
    },
  }));
}
