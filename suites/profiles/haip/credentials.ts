import { isObject } from "../../../protocol/json.ts";
import { SD_JWT_VC } from "../../../protocol/openid4vci.ts";
import { isMdoc } from "../../../protocol/status-list/token.ts";
import { credentials, type Issued, sample } from "../../drafts/status-list/drivers/provider/tokens.ts";
import { settingsOf } from "../../drafts/status-list/settings.ts";
import {
  blockedBy,
  broken,
  type Check,
  type Context,
  judgeEach,
  listed,
  needsExtra,
  oneByOne,
  proves,
  show,
  skip,
} from "../../kit/index.ts";
import { expectKeyInChain, expectNoAnchor, expectNotSelfSigned, type Signed } from "./certificates.ts";

const COMPACT = "status-list/haip/compact-serialization";

/** One of each configuration, even beside a hook. Without `statusList.credential`, the tokens that the hook gives. */
async function issued(context: Context): Promise<Issued[]> {
  if (!settingsOf(context).credential) return sample(context);
  const source = await credentials(context, 1);
  return oneByOne(Array.from({ length: source.kinds ?? 1 }), () => source.issue());
}

function isSdJwt({ token }: Issued): boolean {
  return token?.format === "jwt" && token.sdJwt;
}

async function meantAsSdJwtVcs(context: Context): Promise<Issued[]> {
  const all = await context.use(issued);
  const meant = all.filter(
    (one) =>
      one.credential?.configuration.members.format === SD_JWT_VC || one.token?.header.typ === SD_JWT_VC || isSdJwt(one),
  );
  if (meant[0]) return meant;
  if (all.every(({ token }) => token && isMdoc(token)))
    skip("The credentials are mdocs, which section 6.1 does not cover.");
  return needsExtra("statusList.credential", "an issuer of SD-JWT VCs, or make hooks.referencedToken return one");
}

function eachSdJwtVc(judge: (context: Context, credential: Issued & Signed) => string | Promise<string>): Check["run"] {
  return async (context) =>
    judgeEach(context, await meantAsSdJwtVcs(context), (one) => {
      const token = one.token ?? blockedBy(COMPACT, "The credential cannot be read.");
      return judge(context, { ...one, token, name: "The credential" });
    });
}

/** They judge an SD-JWT VC as it was issued. */
export const credentialChecks: Check[] = [
  {
    id: COMPACT,
    title: "An SD-JWT VC comes in the compact serialization",
    requirements: ["haip:compact-serialization"],
    run: async (context) =>
      judgeEach(context, await meantAsSdJwtVcs(context), (one) => {
        if (isSdJwt(one)) return "The credential is an SD-JWT in compact form.";
        broken("The credential is no SD-JWT in compact form.", {
          expected: "a JWT and its disclosures, with a ~ after each",
          actual: one.token ? "a token with no ~" : "text that holds no token",
          proof: [proves(one.seen, "the credential", "credential")],
        });
      }),
  },
  {
    id: "status-list/haip/credential-x5c",
    title: "An SD-JWT VC has its signer's certificate in x5c, not self-signed and without the trust anchor",
    requirements: ["haip:credential-x5c"],
    run: eachSdJwtVc(async (context, credential) => {
      expectNotSelfSigned(credential);
      expectNoAnchor(context, credential);
      return expectKeyInChain(context, credential);
    }),
  },
  {
    id: "status-list/haip/limited-validity",
    title: "An SD-JWT VC has exp or status",
    requirements: ["haip:limited-validity"],
    run: eachSdJwtVc((_, { token: { claims }, seen }) => {
      const limits = ["exp", "status"].filter((name) => claims[name] !== undefined);
      if (limits[0]) return `The credential has ${listed(limits)}.`;
      broken("Nothing limits the credential's validity.", {
        expected: "exp, status or both",
        actual: Object.keys(claims).join(", "),
        proof: [proves(seen, "the credential")],
      });
    }),
  },
  {
    id: "status-list/haip/holder-key",
    title: "An SD-JWT VC that is bound to its holder has the holder's key in cnf.jwk",
    requirements: ["haip:holder-key"],
    run: eachSdJwtVc((_, { token: { claims }, credential, seen }) => {
      const own = credential?.holderKey;
      if (!own && claims.cnf === undefined) skip("The credential is not bound to its holder.");
      const jwk = isObject(claims.cnf) ? claims.cnf.jwk : undefined;
      if (isObject(jwk) && jwk.kty && (!own || (jwk.x === own.x && jwk.y === own.y)))
        return "cnf has the holder's key as jwk.";
      broken("The credential does not have the holder's key in cnf.jwk.", {
        expected: own ? "the jwk of the key proof" : "a JWK",
        actual: show(claims.cnf),
        proof: [proves(seen, "the credential", "cnf")],
      });
    }),
  },
];
