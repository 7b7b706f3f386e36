import { DRAFTS } from "../../protocol/drafts.ts";
import type { Suite } from "../kit/index.ts";
import { audienceChecks } from "./checks/audience.ts";
import { audienceChallengeChecks } from "./checks/audience-challenge.ts";
import { challengeChecks } from "./checks/challenge.ts";
import { grantChecks } from "./checks/grants.ts";
import { indicatorChecks } from "./checks/indicators.ts";
import { linkChecks } from "./checks/links.ts";
import { lookAlikeChecks } from "./checks/look-alike.ts";
import { narrowingChecks } from "./checks/narrowing.ts";
import { otherAudienceChecks } from "./checks/other-audience.ts";
import { resourceMemberChecks } from "./checks/resource-members.ts";
import { resourceMetadataChecks } from "./checks/resource-metadata.ts";
import { serverMetadataChecks } from "./checks/server-metadata.ts";
import { signedMetadataChecks } from "./checks/signed-metadata.ts";
import { tlsChecks } from "./checks/tls.ts";
import { tokenPlacementChecks } from "./checks/token-placement.ts";
import * as client from "./client/all.ts";
import { requirements } from "./requirements.ts";
import { settings } from "./settings.ts";
import { survey } from "./survey.ts";

export const discovery: Suite = {
  ...DRAFTS.discovery,
  position: 4,
  title: "Discovery",
  texts: {
    "01": {
      name: "draft-hardt-oauth-distributed-01",
      url: "https://datatracker.ietf.org/doc/html/draft-hardt-oauth-distributed-01",
    },
    rfc9728: { name: "RFC 9728, with RFC 8707", url: "https://www.rfc-editor.org/rfc/rfc9728.html" },
  },
  requirements: [...Object.values(requirements), ...client.requirements],
  checks: [
    ...challengeChecks,
    ...linkChecks,
    ...resourceMetadataChecks,
    ...resourceMemberChecks,
    ...signedMetadataChecks,
    ...serverMetadataChecks,
    ...tlsChecks,
    ...grantChecks,
    ...narrowingChecks,
    ...audienceChecks,
    ...indicatorChecks,
    ...otherAudienceChecks,
    ...audienceChallengeChecks,
    ...lookAlikeChecks,
    ...tokenPlacementChecks,
    ...client.checks,
  ],
  roles: {
    server: { whenAbsent: "The issuer lists no protected resources. Set discovery.resources." },
    "discovery-client": "program",
  },
  settings,
  survey,
};
