import { expect, test } from "vitest";
import { replace, wrap } from "../../../../mocks/faults/fault.ts";
import { layoutSteps } from "../../../../mocks/reference/discovery/part.ts";
import { resultFor, runChanged, troubles } from "../../../testing/runs.ts";
import { SERVER_CHECKS } from "../testing/server-checks.ts";

const withResources = (count) =>
  replace(layoutSteps, {
    placements: async ({ main, resources }) =>
      Array.from({ length: count }, (_, at) => ({
        name: `API ${at}`,
        identifier: at === 0 ? resources[0] : `${main.origin}/api-${at}`,
        site: main,
        opaqueTokens: at % 5 === 0,
      })),
  });

test.each([4, 20])(
  "%i resources take at most 150 requests each, beside 200 for variations, and each is tried with another's token",
  async (count) => {
    const tried = new Set();
    const watching = wrap((next) => async (request, connection) => {
      const response = await next(request, connection);
      if (/another resource/.test(response.headers.get("www-authenticate") ?? "")) tried.add(request.url);
      return response;
    });
    const only = SERVER_CHECKS.filter((id) => !id.includes("/across/"));
    const report = await runChanged([withResources(count), watching], { only, drafts: ["discovery=rfc9728"] });
    expect(troubles(report)).toEqual([]);
    expect(resultFor(report, "discovery/audience/other-resource").status).toBe("pass");
    expect(report.traffic.requests).toBeLessThanOrEqual(150 * count + 200);
    expect(tried.size).toBe(count);
  },
);
