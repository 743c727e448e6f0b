// Makes the page match new HTML in place, so that focus, scrolling, a drag and the plots survive.

const isPlot = (node) => Boolean(node.classList?.contains("plot"));
const alike = (a, b) => a.nodeName === b.nodeName && a.id === b.id && isPlot(a) === isPlot(b);

export function morph(parent, wanted) {
  const old = [...parent.childNodes];
  const fresh = [...wanted.childNodes];
  const ids = new Set(fresh.map((node) => node.id).filter(Boolean));
  for (const node of fresh) {
    // A node that is moved loses the focus, so those in its way are removed instead.
    const stop = old.findIndex((each) => (each.id && ids.has(each.id)) || alike(each, node));
    const at = node.id ? old.findIndex((each) => alike(each, node)) : stop;
    if (at >= 0 && alike(old[at], node)) {
      old.splice(0, at).forEach(remove);
      update(old.shift(), node);
    } else {
      parent.insertBefore(node, old[0] ?? null);
    }
  }
  old.forEach(remove);
}

function remove(node) {
  const plots = isPlot(node) ? [node] : (node.querySelectorAll?.(".plot") ?? []);
  plots.forEach((plot) => plot.dispatchEvent(new Event("removed")));
  node.remove();
}

function update(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (isPlot(old)) return old.setAttribute("aria-label", fresh.getAttribute("aria-label"));
  const { value, checked } = fresh;
  const typed = old.matches("input, select") && old.value;
  for (const { name } of [...old.attributes]) {
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value: text } of fresh.attributes) {
    if (old.getAttribute(name) !== text && name !== "open") old.setAttribute(name, text);
  }
  if (!old.hasAttribute("data-own")) morph(old, fresh);
  if (!old.matches("input:not([type=file]), select")) return;
  // What is being typed, or waits in a form for its button, is the user's.
  if (old.typing || (old.touched && old.form?.dataset.submit)) {
    if (old.value !== typed) old.value = typed;
  } else {
    if (old.value !== value) old.value = value;
    if (checked !== undefined) old.checked = checked;
  }
}
