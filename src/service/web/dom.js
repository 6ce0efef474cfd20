// Small helpers for the page. Whatever comes from a program enters the page as a text node, and never as markup.

/** The height of a line of code, as in the style sheet. */
export const ROW = 20;

export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** Leaves a text that is the same alone, so that a screen reader does not speak it again. */
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** A double click counts once, even if another button has moved under the pointer by its second click. */
export function onPress(button, action) {
  button.addEventListener("click", (event) => event.detail > 1 || action());
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** Offers a blob as a download. */
export function save(blob, name) {
  const link = element("a", "");
  Object.assign(link, { href: URL.createObjectURL(blob), download: name });
  link.click();
  URL.revokeObjectURL(link.href);
}

/** Wraps `draw` so that it runs at most once a frame, however often it is asked for. */
export function oncePerFrame(draw) {
  let asked = false;
  return () => {
    if (!asked) {
      asked = true;
      requestAnimationFrame(() => {
        asked = false;
        draw();
      });
    }
  };
}
