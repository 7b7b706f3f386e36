import type { Fault } from "../fault.ts";
import { atOnceFaults } from "./at-once.ts";
import { audienceFaults } from "./audience.ts";
import { challengeFaults } from "./challenge.ts";
import { circumstanceFaults } from "./circumstances.ts";
import { clientFlowFaults } from "./discovery-client/flow.ts";
import { clientHeaderFaults } from "./discovery-client/headers.ts";
import { clientIdentityFaults } from "./discovery-client/identity.ts";
import { clientIssuerFaults } from "./discovery-client/issuer.ts";
import { clientSignedMetadataFaults } from "./discovery-client/signed-metadata.ts";
import { clientTlsFaults } from "./discovery-client/tls.ts";
import { clientTokenFaults } from "./discovery-client/token.ts";
import { grantFaults } from "./grants.ts";
import { indicatorFaults } from "./indicators.ts";
import { issuerFaults } from "./issuer.ts";
import { linkFaults } from "./links.ts";
import { lookAlikeFaults } from "./look-alike.ts";
import { otherMethodFaults } from "./other-method.ts";
import { otherResourceFaults } from "./other-resource.ts";
import { resourceMemberFaults } from "./resource-members.ts";
import { resourceMetadataFaults } from "./resource-metadata.ts";
import { serverMetadataFaults } from "./server-metadata.ts";
import { signedMetadataFaults } from "./signed-metadata.ts";
import { tlsFaults } from "./tls.ts";
import { tokenPlacementFaults } from "./token-placement.ts";

export const discoveryFaults: Fault[] = [
  ...challengeFaults,
  ...otherResourceFaults,
  ...linkFaults,
  ...resourceMetadataFaults,
  ...resourceMemberFaults,
  ...signedMetadataFaults,
  ...serverMetadataFaults,
  ...issuerFaults,
  ...tlsFaults,
  ...grantFaults,
  ...audienceFaults,
  ...indicatorFaults,
  ...lookAlikeFaults,
  ...tokenPlacementFaults,
  ...clientFlowFaults,
  ...clientTokenFaults,
  ...clientTlsFaults,
  ...clientSignedMetadataFaults,
  ...clientIdentityFaults,
  ...clientIssuerFaults,
  ...clientHeaderFaults,
  ...otherMethodFaults,
  ...atOnceFaults,
  ...circumstanceFaults,
];
