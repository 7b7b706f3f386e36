import { parentPort, workerData } from "node:worker_threads";
import { faultsNamed } from "../mocks/faults/catalogue.ts";
import { useLightweightResponses } from "../mocks/net/listen.ts";
import { tryFaults } from "../suites/jobs/selftest.ts";

const { ids, seed }: { ids: string[]; seed: number } = workerData;
useLightweightResponses();
await tryFaults(faultsNamed(ids), ({ id }, problems) => parentPort?.postMessage({ id, problems }), seed);
parentPort?.postMessage("done");
