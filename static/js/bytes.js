// Lights a field's bytes when the pointer or the focus is on it, and a byte's field.

const all = (selector) => [...document.querySelectorAll(selector)];
const holds = (field, byte) => {
  const [first, last] = field.dataset.bytes.split(" ").map(Number);
  return first <= Number(byte.dataset.byte) && Number(byte.dataset.byte) <= last;
};

function light({ target }) {
  const [field, byte] = [target.closest("[data-bytes]"), target.closest("[data-byte]")];
  const fields = all("[data-bytes]").filter((one) => one === field || (byte && holds(one, byte)));
  for (const one of all("[data-bytes]")) one.classList.toggle("lit", fields.includes(one));
  for (const one of all("[data-byte]")) one.classList.toggle("lit", fields.some((lit) => holds(lit, one)));
}

for (const type of ["pointerover", "focusin"]) document.querySelector("main").addEventListener(type, light);
