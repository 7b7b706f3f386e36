function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, at) => at);
  for (const [i, left] of [...a].entries()) {
    const next = [i + 1];
    for (const [j, right] of [...b].entries()) {
      next.push(Math.min((next[j] ?? 0) + 1, (row[j + 1] ?? 0) + 1, (row[j] ?? 0) + Number(left !== right)));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}

function plain(name: string): string {
  return name
    .slice(0, 100)
    .toLowerCase()
    .replace(/[^a-z\d]/g, "");
}

/** Whether one name may be a slip for the other: the same but for its spelling, a prefix, a suffix or a letter or two. */
export function isNear(written: string, name: string): boolean {
  const [a, b] = [plain(written), plain(name)];
  const words = written.split(/[^A-Za-z\d]+|(?=[A-Z][a-z])/).map(plain);
  const holds = b.length > 4 ? a.includes(b) : words.length === 2 && words.includes(b);
  return b !== "" && (a === b || holds || editDistance(a, b) <= Math.min(2, Math.floor(b.length / 5)));
}

/** The name that was most likely meant. One that holds the other, as `client_secret` does `secret`, counts as near. */
export function nearest(written: string, names: readonly string[]): string | undefined {
  const typed = plain(written);
  const distance = (name: string): number => {
    const edits = editDistance(typed, plain(name));
    const holds = typed.length > 1 && (typed.endsWith(plain(name)) || plain(name).includes(typed));
    return holds ? Math.min(edits, 1.5 + edits / 100) : edits;
  };
  return names.map((name) => ({ name, cost: distance(name) })).sort((a, b) => a.cost - b.cost)[0]?.name;
}
