import { onTestFinished } from "vitest";
import type { Change } from "../../../../mocks/faults/fault.ts";
import type { Deployment } from "../../../../mocks/reference/deployment.ts";
import { startReference } from "../../../../mocks/start.ts";
import type { Report } from "../../../../reports/report.ts";
import { runAgainst } from "../../../testing/runs.ts";
import { SERVER_CHECKS } from "./server-checks.ts";

interface Served {
  run(more?: object, only?: string[]): Promise<Report>;
  resources: Deployment["resources"];
  deployment: Deployment;
}

/** The reference over plain http, described by the basic settings alone. */
export async function served(...changes: Change[]): Promise<Served> {
  const { target, deployment, close } = await startReference({ http: true, changes });
  onTestFinished(close);
  const { resources } = deployment;
  const basic = {
    issuer: target.issuer,
    client: target.client,
    users: (target.users as object[]).slice(0, 2),
    idp: target.idp,
    discovery: { resources },
  };
  const run = (more: object = {}, only: string[] = SERVER_CHECKS): Promise<Report> =>
    runAgainst({ ...basic, ...more }, { only });
  return { run, resources, deployment };
}
