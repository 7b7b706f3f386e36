import { expect, test } from "vitest";
import { seededRandom } from "../harness/run/random.ts";
import { meddledReference, relay } from "../testing/front.ts";
import { runAgainst } from "../testing/runs.ts";

const ODD = [null, "", "x y\n", -1, 1e308, true, [], [null], {}, { toString: 0, length: 9 }, "http://", "%", undefined];

/** Puts a value of the wrong kind in one place of a JSON document, or of a JWT in it. */
function spoil(value, pick) {
  if (typeof value === "string" && /^ey[\w-]+\.ey[\w-]+\./.test(value)) {
    const [parts, at] = [value.split("."), pick([0, 1, 1])];
    const spoiled = spoil(JSON.parse(Buffer.from(parts[at], "base64url")), pick);
    return parts.with(at, Buffer.from(JSON.stringify(spoiled ?? null)).toString("base64url")).join(".");
  }
  const keys = typeof value === "object" && value !== null ? Object.keys(value) : [];
  if (keys.length === 0 || pick([...Array(8).keys()]) === 0) return pick(ODD);
  const key = pick(keys);
  return Object.assign(value, { [key]: spoil(value[key], pick) });
}

function spoilAnswer(answer, pick) {
  const text = answer.body.toString();
  const header = pick(["content-type", "location", "www-authenticate", "link", "cache-control", ...Array(10)]);
  if (header && answer.headers[header]) answer.headers[header] = pick(["", '"', "<", "http://", "a=b, ,;"]);
  else if (text.startsWith("{")) answer.body = Buffer.from(JSON.stringify(spoil(JSON.parse(text), pick)) ?? "");
  else if (text.startsWith("ey")) answer.body = Buffer.from(spoil(text, pick));
}

test.each([1, 2])("no check breaks down on answers with values of the wrong kind, seed %i", async (seed) => {
  const random = seededRandom(seed, "odd answers");
  const pick = (items) => items[random.integer(items.length)];
  let spoiled = 0;
  const { target } = await meddledReference(async (response, _, sound) => {
    const answer = await sound();
    if (pick([true, false, false]) && ++spoiled) spoilAnswer(answer, pick);
    relay(response, answer);
  });
  const { results } = await runAgainst(target, { seed });
  const crashes = results.filter(({ message }) => message.includes("defect of oauth-conformance"));
  expect(crashes.map(({ id, message }) => `${id}: ${message}`)).toEqual([]);
  expect(spoiled).toBeGreaterThan(0);
});
