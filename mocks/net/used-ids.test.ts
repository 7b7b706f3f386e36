import { afterEach, expect, test, vi } from "vitest";
import { MAX_ID_LENGTH, UsedIds } from "./used-ids.ts";

afterEach(() => vi.useRealTimers());

test("a full store refuses new ids, forgets none that is valid, and has room again once one expires", () => {
  vi.useFakeTimers();
  const ids = new UsedIds(2);
  expect([ids.spend("idp", "a", 600), ids.spend("idp", "b", 10)]).toEqual([undefined, undefined]);
  expect(ids.spend("idp", "c", 10)).toMatch(/too many/);
  vi.advanceTimersByTime(10_000);
  expect(ids.spend("idp", "c", 10)).toBeUndefined();
  expect(ids.spend("idp", "a", 600)).toMatch(/used before/);
});

test("an id has a greatest length, and belongs to its issuer", () => {
  const ids = new UsedIds();
  expect(ids.spend("idp", "a".repeat(MAX_ID_LENGTH + 1), 60)).toMatch(/longer than/);
  expect([ids.spend("a b", "c", 60), ids.spend("a", "b c", 60)]).toEqual([undefined, undefined]);
});
