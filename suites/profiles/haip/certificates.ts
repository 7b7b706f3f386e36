import type { X509Certificate } from "node:crypto";
import { FormatError } from "../../../protocol/errors.ts";
import { isTokenSignedBy, type Token } from "../../../protocol/status-list/token.ts";
import { chainedKey, isSelfSigned, parseAnchors, parseChain } from "../../../protocol/x5c.ts";
import { sample } from "../../drafts/status-list/drivers/provider/tokens.ts";
import {
  answersSeen,
  eachList,
  type FetchedList,
  hasToken,
  listTokens,
} from "../../drafts/status-list/drivers/provider.ts";
import { settingsOf } from "../../drafts/status-list/settings.ts";
import {
  attempt,
  broken,
  type Check,
  type Context,
  type Detail,
  forEvery,
  isOutcome,
  orNothing,
  proves,
  show,
  valueOrThrow,
} from "../../kit/index.ts";

/** A signed token, and where it came. */
export interface Signed {
  /** "The list". */
  name: string;
  token: Token;
  seen?: object;
}

function wrongChain(
  { name, seen }: Signed,
  what: string,
  detail: Detail & { expected: string; actual: string },
): never {
  broken(`${name} ${what}.`, { ...detail, proof: [proves(seen, name.toLowerCase(), "x5c")] });
}

function chainOf(signed: Signed, explainedBy?: string[]): X509Certificate[] {
  const { x5c } = signed.token.header;
  const expected = "x5c, with the signer's certificate first";
  if (x5c === undefined)
    wrongChain(signed, "has no x5c", {
      expected,
      actual: `the header ${show(Object.keys(signed.token.header))}`,
      explainedBy,
    });
  try {
    return parseChain(x5c);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    wrongChain(signed, "has an x5c that cannot be read", { expected, actual: error.message, explainedBy });
  }
}

function anchorsOf(context: Context): X509Certificate[] {
  const { anchors } = settingsOf(context);
  return anchors ? parseAnchors(anchors) : [];
}

export async function expectKeyInChain(context: Context, signed: Signed): Promise<string> {
  const [leaf] = chainOf(signed) as [X509Certificate];
  if (!(await isTokenSignedBy(signed.token, [{ key: leaf.publicKey }])))
    wrongChain(signed, "is not signed by the key in its x5c", {
      expected: "the signer's certificate first",
      actual: show(leaf.subject),
    });
  const anchors = anchorsOf(context);
  if (!anchors[0])
    return "The first certificate in x5c has the signer's key. With no statusList.anchors, the chain was not followed.";
  try {
    chainedKey(signed.token.header.x5c, anchors, Date.now() / 1000);
    return "The first certificate in x5c has the signer's key, and leads to a trust anchor.";
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    wrongChain(signed, "has a certificate chain that is not trusted", {
      expected: "a chain to one of statusList.anchors",
      actual: error.message,
    });
  }
}

/** A root is known by its own signature. Any other anchor is known only from the target file. */
export function expectNoAnchor(context: Context, signed: Signed, explainedBy?: string[]): string {
  const [leaf, ...others] = chainOf(signed, explainedBy) as [X509Certificate, ...X509Certificate[]];
  const isListed = ({ raw }: X509Certificate): boolean => anchorsOf(context).some((anchor) => anchor.raw.equals(raw));
  const anchor = others.find((one) => isSelfSigned(one) || isListed(one));
  if (anchor)
    wrongChain(signed, "has the trust anchor in its x5c", {
      expected: "a chain that ends below the anchor",
      actual: show(anchor.subject),
    });
  return `x5c has ${others[0] ? `${others.length + 1} certificates` : `only ${show(leaf.subject)}`}, and no trust anchor.`;
}

export function expectNotSelfSigned(signed: Signed, explainedBy?: string[]): string {
  const [leaf] = chainOf(signed, explainedBy) as [X509Certificate];
  if (!isSelfSigned(leaf)) return `The signer's certificate is from ${show(leaf.issuer)}.`;
  wrongChain(signed, "is signed under a self-signed certificate", {
    expected: "a certificate from a CA",
    actual: show(leaf.subject),
  });
}

const HAS_X5C = "status-list/haip/x5c";

/** A provider of SD-JWT VCs has JWTs. One of mdocs alone may have only CWTs, of which HAIP says nothing. */
function ofEveryList(
  judge: (context: Context, signed: Signed) => string | Promise<string>,
): Pick<Check, "run" | "everyAnswer"> {
  const signed = ({ token, reply }: FetchedList): Signed => ({ name: "The list", token, seen: reply });
  return {
    async run(context) {
      const lists = await attempt(() => listTokens(context, "jwt"));
      const referenced = isOutcome(lists, "skip")
        ? (await orNothing(sample(context)))?.find(({ token }) => token?.format === "jwt")
        : undefined;
      if (referenced)
        broken("The list of a JWT is not served as a JWT, so it has no x5c.", {
          explainedBy: [HAS_X5C],
          expected: "a Status List Token in JWT format",
          actual: "only a CWT",
          proof: [proves(referenced.seen, "the referenced token", "status")],
        });
      return eachList(context, valueOrThrow(lists), (list) => judge(context, signed(list)));
    },
    everyAnswer: forEvery(
      (context) => answersSeen(context, "jwt"),
      (context, one) => hasToken(one) && judge(context, signed(one)),
      { explainedBy: [HAS_X5C] },
    ),
  };
}

/** They judge the header of each list in JWT format. */
export const certificateChecks: Check[] = [
  {
    id: HAS_X5C,
    title: "The key that signs the list is in its x5c",
    requirements: ["haip:list-key-in-x5c"],
    explainedBy: ["status-list/jwt/signature", "status-list/jwt/algorithm"],
    ...ofEveryList(expectKeyInChain),
  },
  {
    id: "status-list/haip/no-anchor",
    title: "The list's x5c does not have the trust anchor",
    requirements: ["haip:list-without-anchor"],
    ...ofEveryList((context, signed) => expectNoAnchor(context, signed, [HAS_X5C])),
  },
  {
    id: "status-list/haip/not-self-signed",
    title: "The certificate of the list's signer is not self-signed",
    requirements: ["haip:list-signer-not-self-signed"],
    ...ofEveryList((_, signed) => expectNotSelfSigned(signed, [HAS_X5C])),
  },
  {
    id: "status-list/haip/es256",
    title: "The list is signed with ES256",
    requirements: ["haip:list-es256"],
    explainedBy: ["status-list/jwt/algorithm"],
    ...ofEveryList((_, { token: { header }, seen }) => {
      if (header.alg === "ES256") return "alg is ES256.";
      broken("The list has an algorithm that a verifier need not know.", {
        expected: "ES256, unless the ecosystem asks for another",
        actual: show(header.alg),
        proof: [proves(seen, "the list", "alg")],
      });
    }),
  },
];
