/** "a, b and c". */
export function listed(names: readonly string[]): string {
  return names.length > 1 ? `${names.slice(0, -1).join(", ")} and ${names.at(-1)}` : names.join();
}

/** For `Suite.narrowedBy`: a setting that allows the target more seconds than usual. */
export function ifRaised(name: string, seconds: number | undefined, usual: number): string[] {
  return seconds !== undefined && seconds > usual ? [`${name} raised to ${seconds} s`] : [];
}
