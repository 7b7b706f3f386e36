export function isLowerCaseBearer({ headers }: Request): boolean {
  return headers.get("authorization")?.startsWith("bearer ") ?? false;
}
