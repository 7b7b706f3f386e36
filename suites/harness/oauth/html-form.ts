import { Parser } from "htmlparser2";

export interface Control {
  name: string;
  type: string;
  value: string;
  checked: boolean;
  id?: string;
  label?: string;
  autocomplete?: string;
}

export interface Button {
  name?: string;
  value: string;
  label: string;
  /** What it sets in place of the form's own. */
  sending?: Partial<Sending>;
  isImage?: boolean;
}

/** Where and how a form is sent. */
export interface Sending {
  action: string;
  /** Absent where the form names none. */
  method?: "GET" | "POST";
  enctype?: string;
}

export interface HtmlForm extends Sending {
  controls: Control[];
  buttons: Button[];
}

export interface Page {
  title: string;
  forms: HtmlForm[];
  links: { href: string; label: string }[];
  scripted: boolean;
  /** Where a `<meta http-equiv="refresh">` leads. */
  refresh?: string;
  /** What `<base>` says that relative URLs start from. */
  base?: string;
}

/** The parser takes time in the square of the depth. What lies deeper, or comes later, is not read. */
const MAX_OPEN_ELEMENTS = 512;
const MAX_ELEMENTS = 20_000;

/** A longer wait is the page's time-out, and no step. */
const LONGEST_REFRESH_SECONDS = 10;

/** Where the value of a `Refresh` header, or of its meta element, leads soon. */
export function refreshTarget(value = ""): string | undefined {
  const [, seconds, url] = /^\s*([\d.]+)[\s;,]+(?:url *= *)?['"]?([^'"]+)/i.exec(value) ?? [];
  return Number(seconds) <= LONGEST_REFRESH_SECONDS ? url?.trim() : undefined;
}

/** Only what the attributes name. Those of a button start with "form". */
function sendingOf(attributes: Record<string, string>, prefix = ""): Partial<Sending> {
  const [action, method, enctype] = ["action", "method", "enctype"].map((name) => attributes[prefix + name]?.trim());
  const known = (["GET", "POST"] as const).find((one) => one === method?.toUpperCase());
  return {
    ...(action && { action }),
    ...(known && { method: known }),
    ...(enctype && { enctype: enctype.toLowerCase() }),
  };
}

/** What a browser without scripts could act on. URLs are as the page writes them. */
export function parsePage(html: string): Page {
  const page: Page = { title: "", forms: [], links: [], scripted: false };
  const labels = new Map<string | undefined, { text: string }>();
  let label: { text: string } | undefined;
  const formsById = new Map<string, HtmlForm>();
  /** A control may name its form, and then stand anywhere on the page. */
  const placings: (() => void)[] = [];
  let form: HtmlForm | undefined;
  let select: Control | undefined;
  let reading: { tag: string; add(text: string): void } | undefined;
  let [depth, count, noscripts] = [0, 0, 0];

  const open = (tag: string, attributes: Record<string, string>): void => {
    const { name = "", value = "", href, id } = attributes;
    const type = attributes.type?.toLowerCase() ?? (tag === "button" ? "submit" : "text");
    const around = form;
    const place = (add: (owner: HtmlForm) => void): void =>
      void placings.push(() => {
        const owner = attributes.form === undefined ? around : formsById.get(attributes.form);
        if (owner) add(owner);
      });
    const addControl = (kind: string): Control => {
      const { autocomplete, "aria-label": spoken } = attributes;
      const control: Control = { name, type: kind, value, checked: "checked" in attributes, id, autocomplete };
      const outer = label;
      placings.push(() => Object.assign(control, { label: (labels.get(id) ?? outer)?.text ?? spoken }));
      if (name) place(({ controls }) => controls.push(control));
      return control;
    };
    const readInto = <K extends string>(holder: Record<K, string>, member: K): void => {
      reading = { tag, add: (text) => void Object.assign(holder, { [member]: holder[member] + text }) };
    };
    const isScript = tag === "script" && !/json|template/.test(type);
    page.scripted ||= isScript || "onsubmit" in attributes || "onclick" in attributes;
    if (tag === "noscript") noscripts++;
    if ("disabled" in attributes) return;
    if (tag === "form") {
      form = { action: "", ...sendingOf(attributes), controls: [], buttons: [] };
      page.forms.push(form);
      if (id) formsById.set(id, form);
    } else if ((tag === "button" || tag === "input") && (type === "submit" || type === "image")) {
      const [isImage, sending] = [type === "image", sendingOf(attributes, "form")];
      const button = {
        name: name || undefined,
        value,
        label: tag === "input" ? (attributes.alt ?? value) : "",
        sending,
        isImage,
      };
      place(({ buttons }) => buttons.push(button));
      if (tag === "button") readInto(button, "label");
    } else if (tag === "input" && !["button", "reset", "file"].includes(type)) addControl(type);
    else if (tag === "textarea") readInto(addControl("text"), "value");
    else if (tag === "select") select = addControl("select");
    else if (tag === "option" && select && (!select.checked || "selected" in attributes)) {
      Object.assign(select, { value, checked: true });
      if (!("value" in attributes)) readInto(select, "value");
    } else if (tag === "a" && href) {
      const link = { href, label: "" };
      page.links.push(link);
      readInto(link, "label");
    } else if (tag === "meta" && attributes["http-equiv"]?.toLowerCase() === "refresh") {
      // One for a browser with no scripts leads to a page that asks for them.
      if (noscripts === 0) page.refresh = refreshTarget(attributes.content);
    } else if (tag === "label") {
      label = { text: "" };
      if (attributes.for) labels.set(attributes.for, label);
      readInto(label, "text");
    } else if (tag === "base") page.base ??= href;
    else if (tag === "title" && page.title === "" && !reading) readInto(page, "title");
  };
  const parser = new Parser({
    onopentag(tag, attributes) {
      if (++depth > MAX_OPEN_ELEMENTS || ++count > MAX_ELEMENTS) parser.pause();
      else open(tag, attributes);
    },
    ontext: (text) => reading?.add(text),
    onclosetag(tag) {
      depth--;
      if (tag === "noscript") noscripts--;
      if (tag === "form") form = undefined;
      else if (tag === "select") select = undefined;
      else if (tag === "label") label = undefined;
      if (tag === reading?.tag) reading = undefined;
    },
  });
  parser.end(html);
  for (const place of placings) place();
  return page;
}
