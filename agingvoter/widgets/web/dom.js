// Making elements. A string child is always text, never markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]> | string} properties Or a class.
 * @param {(Node | string)[]} children
 */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  const named = typeof properties === "string" ? { className: properties } : properties;
  Object.assign(element, named).append(...children);
  return element;
}

/** @param {string} text @param {() => void} onclick */
export function button(text, onclick) {
  return make("button", { type: "button", onclick }, text);
}

/**
 * @param {string} label @param {Record<string, string>} options Texts, by value.
 * @param {(value: string) => void} choose
 */
export function menu(label, options, choose) {
  const entries = Object.entries(options).map(([key, text]) => new Option(text, key));
  const select = make("select", { ariaLabel: label }, ...entries);
  select.onchange = () => choose(select.value);
  return select;
}

/** Rewriting the same text would make a screen reader repeat it.
 * @param {Element} element @param {string} text */
export function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** A number to three digits. @param {number} value */
export function brief(value) {
  return String(Number(value.toPrecision(3)));
}

/**
 * Report a drag, as fractions of the element's width and height.
 * @param {HTMLElement} element
 * @param {(across: number, down: number, first: boolean) => void} visit
 */
export function onDrag(element, visit) {
  let held = false;
  let first = true;
  /** @param {PointerEvent} event */
  const report = (event) => {
    if (!held) return;
    const { left, top, width, height } = element.getBoundingClientRect();
    visit((event.clientX - left) / width, (event.clientY - top) / height, first);
    first = false;
  };
  element.onpointerdown = (event) => {
    if (event.button) return;
    held = first = true;
    element.setPointerCapture(event.pointerId);
    if (event.pointerType !== "touch") report(event); // a finger may mean to scroll
  };
  element.onpointermove = (event) => {
    // The browser sends a move or two before it decides that a finger scrolls.
    const upright = Math.abs(event.movementY) >= Math.abs(event.movementX);
    const mayScroll = getComputedStyle(element).touchAction !== "none";
    if (!(first && upright && mayScroll)) report(event);
  };
  element.onpointerup = (event) => {
    if (first) report(event);
    held = false;
  };
  element.onpointercancel = () => {
    held = false;
  };
}
