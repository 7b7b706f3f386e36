import { DRAFTS } from "../../protocol/drafts.ts";
import type { Suite } from "../kit/index.ts";
import { aggregationChecks } from "./checks/aggregation.ts";
import { allocationChecks } from "./checks/allocation.ts";
import { changeChecks } from "./checks/changes.ts";
import { finalityCheck } from "./checks/finality.ts";
import { formatsCheck } from "./checks/formats.ts";
import { historyChecks } from "./checks/history.ts";
import { httpChecks } from "./checks/http.ts";
import { laterListsCheck } from "./checks/later-lists.ts";
import { modelCheck } from "./checks/model.ts";
import { referencedChecks } from "./checks/referenced.ts";
import { tokenChecks } from "./checks/token.ts";
import { endpoint } from "./requirements/endpoint.ts";
import { list } from "./requirements/list.ts";
import { referenced } from "./requirements/referenced.ts";
import { resourceServerChecks } from "./resource-server/checks.ts";
import { settings } from "./settings.ts";
import { survey } from "./survey.ts";
import { texts } from "./texts.ts";
import * as verifier from "./verifier/all.ts";

export const statusList: Suite = {
  ...DRAFTS["status-list"],
  position: 2,
  title: "Token Status List",
  texts,
  requirements: [...[list, endpoint, referenced].flatMap(Object.values), ...verifier.requirements],
  checks: [
    ...httpChecks,
    ...tokenChecks,
    formatsCheck,
    ...referencedChecks,
    ...allocationChecks,
    ...changeChecks,
    modelCheck,
    finalityCheck,
    laterListsCheck,
    ...historyChecks,
    ...aggregationChecks,
    ...resourceServerChecks,
    ...verifier.checks,
  ],
  roles: {
    server: {
      whenAbsent: "The target shows no status list. If it has one, set statusList.uris or hooks.referencedToken.",
    },
    "resource-server": {
      whenAbsent: "To test a resource server that relies on a status list, set statusList.resourceServer.",
    },
    "status-verifier": "program",
  },
  settings,
  survey,
};
