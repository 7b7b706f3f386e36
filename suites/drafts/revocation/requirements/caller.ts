import { ledger, type Requirement } from "../../../kit/index.ts";

const role = "caller";

function both(section: string): Requirement["sections"] {
  return { "03": section, "06": section };
}

function ofJwt(level: Requirement["level"], text: string): Omit<Requirement, "id"> {
  return { level, role, text, sections: { "06": "3.5" } };
}

/** What binds the party that asks for revocation. A rule that the text states without a keyword says so. */
export const required = ledger("revocation", {
  callerUsesEndpoint: {
    level: "MUST",
    role,
    text: "The request goes to the server's revocation endpoint, which its metadata gives as global_token_revocation_endpoint (stated without a keyword).",
    sections: both("3.1"),
  },
  callerInsertsWellKnown: {
    level: "MUST",
    role,
    text: "Metadata is asked for with the well-known segment between the issuer's host and its path.",
    sections: both("RFC 8414 3.1"),
  },
  callerComparesIssuer: {
    level: "MUST",
    role,
    text: "Metadata that names another issuer than the one it was fetched for is not used.",
    sections: both("RFC 8414 3.3"),
  },
  callerKnowsMethodOtherwise: {
    level: "MUST",
    role,
    text: "Where the metadata lists no authentication methods for the endpoint, the caller learns them some other way.",
    sections: { "03": "5", "06": "6" },
  },
  callerUsesTls: {
    level: "MUST",
    role,
    text: "A bearer credential is sent only over TLS, to a server whose certificate has been validated.",
    sections: both("RFC 6750 5.3"),
  },
  callerAvoidsPlainHttp: {
    level: "SHOULD",
    role,
    text: "The caller sends nothing to an http endpoint. The mock is on loopback, where an exception does no harm, so this is held as a SHOULD.",
    sections: both("RFC 6750 5.3"),
  },
  callerPostsJson: {
    level: "MUST",
    role,
    text: "The request is a POST with a body of the type application/json (stated without a keyword).",
    sections: both("3.2"),
  },
  callerSendsSubId: {
    level: "MUST",
    role,
    text: "The body is an object whose one member is sub_id (stated without a keyword; the prose of 03 still says subject).",
    sections: both("3.2"),
  },
  callerIdentifiesSubject: {
    level: "MUST",
    role,
    text: "sub_id is a subject identifier of RFC 9493 for the user whose tokens are to be revoked (stated without a keyword).",
    sections: both("3.2"),
  },
  callerAuthenticates: {
    level: "MUST",
    role,
    text: "The caller authenticates every request.",
    sections: both("3.2"),
  },
  callerReadsStatus: {
    level: "MUST",
    role,
    text: "The status code gives the outcome: 204 is success, and an error code is not (stated without a keyword).",
    sections: both("3.4"),
  },
  callerPrefersJwt: {
    level: "SHOULD",
    role,
    text: "The caller authenticates with a private key JWT.",
    sections: { "06": "3.2" },
  },
  callerJwtAsBearer: ofJwt("MUST", "The JWT goes in Authorization, as a Bearer token (stated without a keyword)."),
  callerJwtIss: ofJwt("MUST", "The JWT has iss: the IdP's issuer identifier, the same as in its ID tokens."),
  callerJwtSub: ofJwt("MUST", "The JWT has sub, which identifies the caller within the IdP."),
  callerJwtAud: ofJwt("MUST", "The JWT has aud: the endpoint's URL exactly, less any query or fragment."),
  callerJwtJti: ofJwt("MUST", "The JWT has a jti that no other JWT has."),
  callerJwtIat: ofJwt("MUST", "The JWT has iat, the time at which it was made."),
  callerJwtExp: ofJwt("MUST", "The JWT has exp, the time at which it expires."),
  callerJwtShortLived: ofJwt("SHOULD", "The JWT is short-lived. Five minutes is the recommended window."),
  callerJwtSigned: ofJwt("MUST", "The JWT is signed, with an asymmetric algorithm."),
  callerJwtUsualKey: ofJwt("SHOULD", "The JWT is signed by the key that signs the IdP's ID tokens or SAML assertions."),
  callerSeparatesCredentials: {
    level: "SHOULD",
    role,
    text: "Each integration has credentials of its own, so narrow that their receiver can use them nowhere else.",
    sections: { "03": "6.3", "06": "7.3" },
    untestable:
      "One receiver cannot see what the caller holds for others, or where else a token works. For a JWT, the checks of aud show that it is bound to one endpoint.",
  },
});
