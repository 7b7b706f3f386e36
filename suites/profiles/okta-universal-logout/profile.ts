import { asList } from "../../../protocol/json.ts";
import { REVOCATION_JWT_TYPE } from "../../../protocol/revocation.ts";
import type { Profile } from "../../kit/index.ts";
import { checks } from "./checks.ts";
import { requirements } from "./requirements.ts";

const PAGE =
  "https://github.com/okta/okta-developer-docs/blob/468de9c511b5e4009bb5f06c25cbf4b85fecb8d0/packages/@okta/vuepress-site/docs/guides/oin-universal-logout-overview/index.md";

export const oktaUniversalLogout: Profile = {
  id: "okta-universal-logout",
  title: "Okta Universal Logout",
  suite: "revocation",
  draft: "06",
  text: {
    name: "Build Universal Logout for your app, as of 2026-08-21 (468de9c)",
    url: PAGE,
    link: (section) => `${PAGE}#${section.replace("Okta, ", "").toLowerCase().replaceAll(" ", "-")}`,
  },
  requirements,
  testedBy: {
    "okta:refresh-tokens-end": ["revocation/effects/refresh-tokens"],
    "okta:sessions-end": ["revocation/effects/session"],
    "okta:sso-key": ["revocation/jwt/rs256"],
  },
  warningsFail: ["revocation/effects/session"],
  waives: { "revocation:access-tokens": "Access tokens may live until they expire." },
  checks,
  async fits({ target, issuer }) {
    const idp = target.settings.idp?.issuer;
    if (idp && /\.okta(preview|-emea)?\.com$/.test(new URL(idp).hostname)) return "the IdP is Okta";
    const methods = asList(issuer.metadata?.global_token_revocation_endpoint_auth_methods_supported);
    return methods.includes(REVOCATION_JWT_TYPE) ? "the metadata names Okta's kind of JWT" : undefined;
  },
};
