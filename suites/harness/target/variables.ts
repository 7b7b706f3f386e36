const NAME = String.raw`[A-Za-z_]\w*`;
const OWN_FORM = new RegExp(String.raw`^\$\{(${NAME})\}$`);

/** Ours, and how shells, CI systems and editors write a variable in braces. Any other `${` is text. */
const IN_BRACES = new RegExp(
  String.raw`(\$?)(\$\{(?:` +
    [
      String.raw`\s*${NAME}\s*`,
      String.raw`\{\s*[\w.-]+[^{}]*\}`,
      `${NAME}:[-=?+][^{}]*`,
      String.raw`[A-Z_][A-Z\d_]+[-=?+:.|,^%#/@][^{}]*`,
      String.raw`[!#][A-Z_][A-Z\d_]+`,
      String.raw`(?:[Ee]nv|localEnv|process\.env|secrets?|vars?)[:.][^{}]+`,
    ].join("|") +
    String.raw`)\})`,
  "g",
);

/** Forms that a password may hold by chance, and so count only where they are the whole value. */
const WHOLE_VALUE = /^(?:\$\{[a-z_][\w]*[-.:][\w.-]+\}|\$env:\w+|\{\{\s*[\w.]+\s*\}\})$/i;
const WITHOUT_BRACES = /^(?:\$\{?(\w+)|%(\w+)%|\$\((\w+)\))$/;

type Environment = Record<string, string | undefined>;

export interface Expansion {
  text: string;
  /** What was put in. */
  values: string[];
  /** None quotes the text, which may be a password. */
  problems: string[];
}

function isBareVariable(text: string, environment: Environment): boolean {
  const name = WITHOUT_BRACES.exec(text)?.slice(1).find(Boolean) ?? "";
  return WHOLE_VALUE.test(text) || Object.hasOwn(environment, name) || /^[A-Z][A-Z\d]*(_[A-Z\d]+)+$/.test(name);
}

/** Puts in the value of each `${NAME}`. `$${NAME}` stands for the text itself. A script has variables of its own. */
export function expand(written: string, environment: Environment, { mayBeScript = false } = {}): Expansion {
  const [values, problems]: [string[], string[]] = [[], []];
  const otherForm = "a variable is written in a form that is not read here; write it as ${NAME}, with no default";
  const isScript = mayBeScript && /\s/.test(written.replace(IN_BRACES, ""));
  const text = written.replace(IN_BRACES, (whole, escaped: string, reference: string) => {
    const name = OWN_FORM.exec(reference)?.[1];
    if (name === undefined && isScript) return whole;
    if (escaped) return reference;
    if (name === undefined) {
      problems.push(`${otherForm}, or write $\${ where the text itself is meant`);
      return whole;
    }
    const given = Object.hasOwn(environment, name) ? environment[name] : undefined;
    // CI systems keep the line end of a secret that was pasted or read from a file.
    const value = given?.replace(/[\r\n]+$/, "");
    if (value?.trim()) values.push(value);
    else problems.push(`the environment variable ${name} is ${value === undefined ? "not set" : "empty"}; set it`);
    return value ?? whole;
  });
  if (!problems[0] && isBareVariable(written.trim(), environment))
    problems.push(`${otherForm}, or put the text itself in a variable`);
  return { text, values, problems };
}

/** Text that is not ours must not read the environment: a server could otherwise have a secret sent to itself. */
export function literal(text: string): string {
  return text.replace(IN_BRACES, (_, dollar: string, reference: string) => `${dollar}$${reference}`);
}
