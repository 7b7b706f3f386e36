import { settingsOf } from "../../drafts/status-list/settings.ts";
import type { Profile } from "../../kit/index.ts";
import { certificateChecks } from "./certificates.ts";
import { credentialChecks } from "./credentials.ts";
import { indexChecks } from "./indices.ts";
import { requirements } from "./requirements.ts";

const TEXT = "https://openid.net/specs/openid4vc-high-assurance-interoperability-profile-1_0-final.html";

export const haip: Profile = {
  id: "haip",
  title: "HAIP 1.0",
  suite: "status-list",
  draft: "14",
  text: {
    name: "OpenID4VC High Assurance Interoperability Profile 1.0",
    url: TEXT,
    link: (section) => `${TEXT}#section-${section.replace("HAIP ", "")}`,
  },
  requirements,
  testedBy: {
    "haip:status-is-status-list": ["status-list/referenced/status-claim"],
    "haip:unique-index": ["status-list/allocation/distinct-entries"],
    "haip:unpredictable-index": ["status-list/allocation/random-indices"],
    "haip:verifier-takes-es256": ["status-list/verifier/entry/position"],
  },
  waives: {},
  checks: [...certificateChecks, ...indexChecks, ...credentialChecks],
  fits: async (context) => settingsOf(context).credential && "the target issues credentials by OpenID4VCI",
};
