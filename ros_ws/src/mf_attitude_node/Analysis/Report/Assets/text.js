// The page's elements and text: numbers, words that stay whole, and copying.
const byId = (id) => document.getElementById(id);
const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));

// Rounding twice drops the sign of a zero.
const fixed = (value, decimals) => Number(value.toFixed(decimals)).toFixed(decimals);
const rounded = (value, digits) => String(Number(value.toPrecision(digits)));
const brief = (value) => (Math.abs(value) >= 10 ? String(Math.round(value)) : rounded(value, 2));
const percent = (share) => (share > 0 && share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`);

/** A word with a digit or a sign in it, with the axis before it and the unit after it. A browser would break these anywhere. */
const VALUE = /((?:\b[xyz] |± )?\S*[-–/,.°\d±_:]\S*(?: (?:s|ms|Hz|µT|rad\/s|m\/s²?)(?![\w/])\S*)?)/;

/** Gives an element a text that breaks only between words and values. */
function setText(element, text) {
  element.replaceChildren(...wholeWords(text));
}

function wholeWords(text) {
  const whole = (textContent) => Object.assign(document.createElement("span"), { className: "whole", textContent });
  return text.split(VALUE).map((part, i) => (i % 2 ? whole(part) : part));
}

function keepWordsWhole(element) {
  for (const child of [...element.childNodes]) {
    if (child.nodeType === Node.TEXT_NODE) child.replaceWith(...wholeWords(child.textContent));
    else if (child.tagName !== "BUTTON") keepWordsWhole(child);
  }
}

/** Where the clipboard is closed to scripts, as over plain HTTP, the text is selected and copied as a person would. */
async function copy(button) {
  const source = button.previousElementSibling;
  let isCopied = true;
  try {
    await navigator.clipboard.writeText(source.textContent + (source.textContent.includes("\n") ? "\n" : ""));
  } catch {
    getSelection().selectAllChildren(source);
    isCopied = document.execCommand("copy");
  }
  button.textContent = isCopied ? "Copied" : "Press Ctrl+C";
  setTimeout(() => (button.textContent = "Copy"), 3000);
}
