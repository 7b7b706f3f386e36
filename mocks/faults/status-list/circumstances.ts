import { decodeIfJwt, nowInSeconds } from "../../../protocol/jwt.ts";
import { StatusList, VALID } from "../../../protocol/status-list/list.ts";
import type { Reference } from "../../../protocol/status-list/reference.ts";
import { json, Refusal } from "../../net/handler.ts";
import { listEndpointSteps } from "../../reference/status-list/endpoint.ts";
import { listTokenSteps } from "../../reference/status-list/list-token.ts";
import { referencingSteps } from "../../reference/status-list/referenced-tokens.ts";
import { type HostedList, registrySteps } from "../../reference/status-list/registry.ts";
import { relyingSteps } from "../../reference/status-list/relying-parties.ts";
import { type Fault, replace, wrap } from "../fault.ts";
import { lag } from "../lag.ts";
import { isLowerCaseBearer } from "../spelling.ts";
import { withClaims } from "./list-changes.ts";
import { lostUpdate } from "./parallel.ts";

/** Defects that show only for some state, spelling, number or timing. */
export const circumstanceFaults: Fault[] = [
  {
    id: "status-list/empty-until-revoked",
    description: "A list in which nothing is revoked has an empty lst.",
    caughtBy: ["status-list/jwt/compression", "status-list/cwt/compression"],
    changes: [
      replace(listTokenSteps, (sound) => ({
        compress: (edition) => (edition.statuses.bytes.some(Boolean) ? sound.compress(edition) : new Uint8Array()),
      })),
    ],
  },
  {
    id: "status-list/indices-count-from-one",
    description: "Indices count from 1, so the 96th token gets the index 96 in a list of 96 entries.",
    caughtBy: ["status-list/allocation/index-in-range"],
    changes: [
      replace(registrySteps, {
        shape: () => ({ bits: 2, size: 96 }),
        takeIndex(list) {
          const left = list.unused.length;
          list.unused = list.unused.subarray(1);
          // In no order, so that this is the one defect.
          return left === 1 ? 96 : ((left - 1) * 37) % 96;
        },
      }),
    ],
  },
  {
    id: "status-list/lost-update-behind-long-ttl",
    description: "Changes that overlap overwrite each other, in a list that may be cached for an hour.",
    caughtBy: ["status-list/changes/parallel-revocations"],
    since: "14",
    changes: [...lostUpdate, withClaims(() => ({ ttl: 3600 }))],
  },
  {
    id: "status-list/not-modified-after-exp",
    description: "The ETag follows only the statuses, so a list that has expired still gets 304.",
    caughtBy: ["status-list/changes/later-lists"],
    warns: true,
    changes: [
      withClaims(({ iat }) => ({ exp: Number(iat) + 3 })),
      replace(listEndpointSteps, (sound) => ({
        entityTag: (list, format) =>
          sound.entityTag(list, format, Buffer.concat([Buffer.from(format), list.statuses.bytes])),
      })),
    ],
  },
  {
    id: "status-list/gone-after-exp",
    description:
      "A list is signed when it is first asked for and when it changes. Once that token has expired, it gets 404.",
    caughtBy: ["status-list/changes/later-lists"],
    warns: { since: "14", until: "20" },
    changes: [
      withClaims(({ iat }) => ({ exp: Number(iat) + 5 })),
      replace(listEndpointSteps, (sound) => {
        const signedAt = new WeakMap<HostedList, number>();
        return {
          find(registry, uri) {
            const list = sound.find(registry, uri);
            if (!signedAt.has(list) || list.signed.size === 0) signedAt.set(list, nowInSeconds());
            if (nowInSeconds() > (signedAt.get(list) ?? 0) + 5)
              throw new Refusal(404, "not_found", "the list has expired");
            return list;
          },
        };
      }),
    ],
  },
  {
    id: "status-list/last-hundred-revocations-listed",
    description: "A list is built from one page of the revoked tokens: the latest 100.",
    caughtBy: ["status-list/changes/many-tokens"],
    changes: [
      replace(registrySteps, (sound) => ({
        write(list, idx, status) {
          const dropped = list.changes.at(-100);
          if (dropped) sound.write(list, dropped.idx, VALID);
          sound.write(list, idx, status);
        },
      })),
    ],
  },
  {
    id: "status-list/accept-weights-refused",
    description: "An Accept in which a space comes before a weight gets 406.",
    caughtBy: ["status-list/varied/good-requests"],
    changes: [
      replace(listEndpointSteps, (sound) => ({
        chooseFormat: (registry, accept) =>
          sound.chooseFormat(registry, /; q=/.test(accept ?? "") ? "text/plain" : accept),
      })),
    ],
  },
  {
    id: "status-list/status-checked-only-after-bearer",
    description: "The resource server checks the status only of a token that follows Bearer, and takes bearer too.",
    caughtBy: ["status-list/resource-server/varied-requests"],
    changes: [
      wrap((next) => async (request, connection) => {
        const response = await next(request, connection);
        const isSkipped = request.url.endsWith("/records") && isLowerCaseBearer(request);
        return isSkipped && (await response.clone().text()).includes("status is") ? json({ records: [] }) : response;
      }),
    ],
  },
  {
    id: "status-list/issuance-undoes-revocation",
    description: "Issuing a credential reads the whole list, waits for its database, and writes the whole list back.",
    caughtBy: ["status-list/changes/race"],
    changes: [
      replace(referencingSteps, (sound) => ({
        async issueCredential(registry) {
          const credential = await sound.issueCredential(registry);
          const list = registry.current as HostedList;
          const copy = new StatusList(list.statuses.bits, list.statuses.bytes.slice());
          await lag(60);
          list.statuses = copy;
          list.signed.clear();
          return credential;
        },
      })),
    ],
  },
  {
    id: "status-list/etag-without-quotes",
    description: "The ETag has no quotes.",
    caughtBy: ["status-list/http/cache-headers"],
    changes: [
      replace(listEndpointSteps, (sound) => ({
        entityTag: (...given) => sound.entityTag(...given).replace(/^W.|"/g, ""),
      })),
    ],
  },
  {
    id: "status-list/client-tokens-never-listed",
    description: "Only a user's access token is set INVALID when it is revoked, and not a client's own.",
    caughtBy: ["status-list/varied/revocations"],
    changes: [
      replace(referencingSteps, (sound) => {
        const ofClients = new WeakSet<Reference>();
        return {
          entryOfAccessToken(registry, token) {
            const reference = sound.entryOfAccessToken(registry, token);
            if (!token.grant.account) ofClients.add(reference);
            return reference;
          },
          onRevoked: (registry, reference) =>
            ofClients.has(reference) ? undefined : sound.onRevoked(registry, reference),
        };
      }),
    ],
  },
  {
    id: "status-list/resource-server-rounds-idx",
    description: "The resource server serves a token whose idx is no whole number.",
    caughtBy: ["status-list/resource-server/malformed"],
    changes: [
      replace(relyingSteps, (sound) => ({
        objection: async (verifier, token) =>
          /"idx":\d+\.\d/.test(JSON.stringify(decodeIfJwt(token)?.claims))
            ? undefined
            : sound.objection(verifier, token),
      })),
    ],
  },
];
