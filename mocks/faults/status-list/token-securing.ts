import { X509Certificate } from "node:crypto";
import { type Cose, CWT_TAG, decodeCose, encodeCose, signedBytes } from "../../../protocol/cose.ts";
import { type Algorithm, algorithmNamed, signBytes } from "../../../protocol/cose-algorithms.ts";
import { unsignedJwt } from "../../../protocol/jwt.ts";
import { publicJwk, type SigningKey, secretKey } from "../../../protocol/keys.ts";
import { randomToken } from "../../../protocol/oauth.ts";
import { MEDIA_TYPES, TOKEN_TYPES } from "../../../protocol/status-list/revisions.ts";
import { signToken } from "../../../protocol/status-list/token.ts";
import { mockCa } from "../../net/mock-ca.ts";
import { mockKey } from "../../net/mock-keys.ts";
import { listTokenSteps } from "../../reference/status-list/list-token.ts";
import { type Change, type Fault, replace, wrap } from "../fault.ts";
import { withHeader } from "./list-changes.ts";

function afterSigning(edit: {
  jwt?(token: string, key: SigningKey): string;
  cwt?(cose: Cose, key: SigningKey): Partial<Cose>;
}): Change {
  return replace(listTokenSteps, (sound) => ({
    async sign(edition, claims, header) {
      const token = await sound.sign(edition, claims, header);
      if (typeof token === "string") return edit.jwt?.(token, edition.registry.key) ?? token;
      const cose = decodeCose(token);
      return encodeCose({ ...cose, ...edit.cwt?.(cose, edition.registry.key) });
    },
  }));
}

const ES256 = algorithmNamed("ES256") as Algorithm;

const derSignatures = afterSigning({
  jwt(token, { key }) {
    const signed = token.slice(0, token.lastIndexOf("."));
    return `${signed}.${signBytes(ES256, key, Buffer.from(signed), "der").toString("base64url")}`;
  },
  cwt: (cose, { key }) => ({ signature: signBytes(ES256, key, signedBytes(ES256, cose), "der") }),
});

export const securingFaults: Fault[] = [
  {
    id: "status-list/wrong-key",
    description: "Lists are signed by a key that is not published, under the kid of one that is.",
    caughtBy: ["status-list/jwt/signature", "status-list/cwt/signature"],
    changes: [
      replace(listTokenSteps, {
        sign: async ({ format, registry }, claims, header) =>
          signToken(format, claims, { ...(await mockKey("status stranger")), kid: registry.key.kid }, header),
      }),
    ],
  },
  {
    id: "status-list/self-asserted-key",
    description: "A JWT is signed by a key that only its own jwk header vouches for.",
    caughtBy: ["status-list/jwt/signature"],
    changes: [
      replace(listTokenSteps, (sound) => ({
        async sign(edition, claims, header) {
          if (edition.format === "cwt") return sound.sign(edition, claims, header);
          const key = await mockKey("status stranger");
          return signToken("jwt", claims, key, { ...header, jwk: publicJwk(key) });
        },
      })),
    ],
  },
  {
    id: "status-list/later-lists-missigned",
    description: "A JWT that is made afresh, for a request that bypasses caches, has a signature that does not fit it.",
    caughtBy: ["status-list/jwt/signature"],
    changes: [
      wrap((next) => async (request, connection) => {
        const response = await next(request, connection);
        const fresh = request.headers.get("cache-control") === "no-cache";
        if (!fresh || response.headers.get("content-type") !== MEDIA_TYPES.jwt) return response;
        const token = (await response.text()).replace(/[^.]+$/, Buffer.alloc(64, 1).toString("base64url"));
        return new Response(token, { headers: { "content-type": MEDIA_TYPES.jwt } });
      }),
    ],
  },
  {
    id: "status-list/der-signature",
    description: "ECDSA signatures are written in ASN.1 DER.",
    caughtBy: ["status-list/jwt/signature", "status-list/cwt/signature"],
    changes: [derSignatures],
  },
  {
    id: "status-list/short-signature",
    description: "Lists name no issuer and an unknown key, and their signatures lack a byte.",
    caughtBy: ["status-list/jwt/signature", "status-list/cwt/signature"],
    since: "14",
    changes: [
      replace(listTokenSteps, {
        sign: async ({ format }, claims, header) =>
          signToken(format, { ...claims, iss: undefined }, await mockKey("status stranger"), header),
      }),
      afterSigning({
        jwt: (token) =>
          token.replace(/[^.]+$/, (text) => Buffer.from(text, "base64url").subarray(1).toString("base64url")),
        cwt: ({ signature }) => ({ signature: signature.subarray(1) }),
      }),
    ],
  },
  {
    id: "status-list/stale-certificate",
    description: "Lists are signed with the published key, and carry another key's certificate.",
    caughtBy: ["status-list/jwt/signature", "status-list/cwt/signature"],
    changes: [
      replace(listTokenSteps, (sound) => ({
        async sign(edition, claims, header) {
          const { raw } = new X509Certificate((await mockCa("stranger")).cert);
          return sound.sign(edition, claims, {
            ...header,
            x5c: edition.format === "jwt" ? [raw.toString("base64")] : raw,
          });
        },
      })),
    ],
  },
  {
    id: "status-list/padded-signature",
    description: "A JWT's signature has base64 padding.",
    caughtBy: ["status-list/jwt/raw-body"],
    changes: [afterSigning({ jwt: (token) => `${token}==` })],
  },
  {
    id: "status-list/unsigned",
    description: "A JWT has alg none, and a CWT an empty signature.",
    caughtBy: ["status-list/jwt/algorithm", "status-list/cwt/algorithm"],
    changes: [
      afterSigning({ cwt: () => ({ signature: new Uint8Array() }) }),
      replace(listTokenSteps, (sound) => ({
        sign: async (edition, claims, header) =>
          edition.format === "jwt" ? unsignedJwt(claims, header) : sound.sign(edition, claims, header),
      })),
    ],
  },
  {
    id: "status-list/mac",
    description: "Lists carry a MAC, which only revision 20 allows.",
    caughtBy: ["status-list/jwt/algorithm"],
    until: "14",
    changes: [
      replace(listTokenSteps, {
        sign: ({ format }, claims, header) => signToken(format, claims, secretKey(randomToken()), header),
      }),
    ],
  },
  {
    id: "status-list/typ-media-type",
    description: "A JWT's typ is the full media type.",
    caughtBy: ["status-list/jwt/typ"],
    warns: true,
    since: "14",
    changes: [withHeader({ typ: MEDIA_TYPES.jwt }, "jwt")],
  },
  {
    id: "status-list/no-typ",
    description: "Lists have no type header.",
    caughtBy: ["status-list/jwt/typ", "status-list/cwt/typ"],
    since: "14",
    changes: [withHeader({ typ: undefined })],
  },
  {
    id: "status-list/cwt-jwt-typ",
    description: "A CWT has the type of a JWT.",
    caughtBy: ["status-list/cwt/typ"],
    since: "14",
    changes: [withHeader({ typ: TOKEN_TYPES.jwt }, "cwt")],
  },
  {
    id: "status-list/cwt-untagged",
    description: "A CWT lacks tag 18.",
    caughtBy: ["status-list/cwt/tag"],
    since: "20",
    changes: [afterSigning({ cwt: () => ({ tags: [] }) })],
  },
  {
    id: "status-list/cwt-tag-61",
    description: "A CWT has the CWT tag around tag 18.",
    caughtBy: ["status-list/cwt/tag"],
    since: "20",
    changes: [afterSigning({ cwt: ({ tags }) => ({ tags: [CWT_TAG, ...tags] }) })],
  },
];
