/**
 * The part of the page's script that brings a live page up to date in place. Replacing the markup would lose the
 * reader's scroll position, focus, selection and open folds.
 */
export const MORPH = `
// What makes a node the same one after a change: its id, a heading's words, or where it first links to.
function keyOf(node) {
  if (node.nodeType !== Node.ELEMENT_NODE) return node.nodeName;
  const link = node.matches("li, tr") ? node.querySelector("a") : node;
  const name = node.id || node.getAttribute("aria-label")?.split(",")[0] || link?.getAttribute("href");
  return node.nodeName + " " + (name ?? (node.matches("h2") ? node.textContent : (node.getAttribute("class") ?? "")));
}

function morph(old, fresh) {
  const byKey = Map.groupBy(old.childNodes, keyOf);
  const children = [...fresh.childNodes];
  const take = (child, fits) => {
    const alike = byKey.get(keyOf(child)) ?? [];
    const at = alike.findIndex(fits);
    return at < 0 ? null : alike.splice(at, 1)[0];
  };
  // Unchanged nodes pair off first, so that a new paragraph does not take the place of the one below it.
  const same = children.map((child) => take(child, (node) => node.isEqualNode(child)));
  const nodes = children.map((child, at) => same[at] ?? update(take(child, () => true), child));
  for (const node of [...byKey.values()].flat()) node.remove();
  let next = old.firstChild;
  for (const node of nodes) {
    if (node === next) next = next.nextSibling;
    else if (node.parentNode === old && old.moveBefore) old.moveBefore(node, next);
    else old.insertBefore(node, next);
  }
}

function update(old, fresh) {
  if (!old) return fresh;
  if (old.nodeType !== Node.ELEMENT_NODE) {
    // Only the changed middle, so that a selection beside it stays.
    const [from, to] = [old.data, fresh.data];
    const shorter = Math.min(from.length, to.length);
    let [head, tail] = [0, 0];
    while (head < shorter && from[head] === to[head]) head++;
    while (head + tail < shorter && from.at(-1 - tail) === to.at(-1 - tail)) tail++;
    old.replaceData(head, from.length - head - tail, to.slice(head, to.length - tail));
    return old;
  }
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    if (name === "open" || old.getAttribute(name) === fresh.getAttribute(name)) continue;
    if (fresh.hasAttribute(name)) old.setAttribute(name, fresh.getAttribute(name));
    else old.removeAttribute(name);
  }
  morph(old, fresh);
  return old;
}

// Returns a function that puts back on screen, at the same height, what the reader was looking at.
function notePlace(root) {
  const [top, focus, selection] = [scrollY, document.activeElement, getSelection()];
  const ends = [selection.anchorNode, selection.anchorOffset, selection.focusNode, selection.focusOffset];
  const hadSelection = !selection.isCollapsed;
  const chosen = [hadSelection && selection.anchorNode.parentElement, focus, [...root.querySelectorAll(":hover")].at(-1)];
  const inView = (nodes) =>
    nodes
      .filter((node) => node && node !== root && root.contains(node))
      .map((node) => ({ node, box: node.getBoundingClientRect() }))
      .filter(({ box }) => box.height > 0 && box.bottom > 0 && box.top < innerHeight);
  const offCentre = ({ box }) => Math.abs(box.top - innerHeight / 3);
  // At the very top, news is meant to come into view.
  const nearby = top > 0 ? inView([...root.querySelectorAll("h2, h3, p, li, tr, pre, summary")]) : [];
  const marks = [...inView(chosen), ...nearby.sort((a, b) => offCentre(a) - offCentre(b))];
  return () => {
    if (focus?.isConnected && document.activeElement === document.body) focus.focus({ preventScroll: true });
    if (hadSelection && selection.isCollapsed && ends[0].isConnected && ends[2].isConnected) {
      const within = (node, offset) => [node, Math.min(offset, node.length ?? node.childNodes.length)];
      selection.setBaseAndExtent(...within(ends[0], ends[1]), ...within(ends[2], ends[3]));
    }
    const mark = marks.find(({ node }) => node.isConnected);
    const to = mark ? scrollY + mark.node.getBoundingClientRect().top - mark.box.top : top;
    if (Math.abs(to - scrollY) >= 1) scrollTo(scrollX, to);
  };
}
`;
