/**
 * A page with `data-refresh` fetches itself and changes only the nodes that differ, so that focus, selection, scroll
 * positions, typed text and open sections all stay.
 */
export const LIVE_SCRIPT = `
const READERS_OWN = ["open", "aria-busy"];
// Updates that wait for the reader to scroll back to the end of a log.
const heldBack = new WeakMap();

const isAtEnd = (log) => log.scrollHeight - log.scrollTop - log.clientHeight < 8;
const keyOf = (node) => node.nodeName + "#" + (node.getAttribute?.("id") ?? "");

function patch(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (!old.attributes) return void (old.nodeValue = fresh.nodeValue);
  const follows = old.hasAttribute("data-follows");
  if (follows && !isAtEnd(old)) return void heldBack.set(old, fresh);
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (READERS_OWN.includes(name) || value === old.getAttribute(name)) continue;
    if (value === null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }
  patchChildren(old, fresh);
  if (follows) follow(old);
}

// Nodes are paired by tag and id, in order. What is gone goes first, so that what stays need not move.
function patchChildren(old, fresh) {
  const spare = Map.groupBy(old.childNodes, keyOf);
  const pairs = [...fresh.childNodes].map((node) => [spare.get(keyOf(node))?.shift(), node]);
  for (const node of [...spare.values()].flat()) node.remove();
  let next = old.firstChild;
  for (const [kept, node] of pairs) {
    if (kept === next) next = next.nextSibling;
    else old.insertBefore(kept ?? node, next);
    if (kept) patch(kept, node);
    else if (node.matches?.("[data-follows]")) follow(node);
  }
}

function follow(log) {
  heldBack.delete(log);
  log.scrollTop = log.scrollHeight;
}
addEventListener("scroll", ({ target }) => {
  if (heldBack.has(target) && isAtEnd(target)) patch(target, heldBack.get(target));
}, true);

async function refresh(main) {
  const response = await fetch(location.href, { signal: AbortSignal.timeout(30000) });
  if (!response.ok) throw new Error(response.statusText);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  patch(main, page.querySelector("main"));
  document.title = page.title;
  main.querySelectorAll(".map").forEach(showFrame);
  showTip();
}

addEventListener("DOMContentLoaded", async () => {
  const main = document.querySelector("main");
  main.querySelectorAll("[data-follows]").forEach(follow);
  // The newest runs are at the right.
  for (const grid of main.querySelectorAll(".grid")) {
    const beyond = grid.querySelector(".times").offsetLeft - grid.parentNode.clientWidth;
    grid.parentNode.scrollLeft = Math.max(0, beyond + 8);
  }
  // A page that is slow to make is asked for less often.
  for (let took = 0; main.dataset.refresh;) {
    await new Promise((wake) => setTimeout(wake, Math.max(main.dataset.refresh, Math.min(4 * took, 10000))));
    if (document.hidden) continue;
    const began = performance.now();
    document.getElementById("offline").hidden = await refresh(main).then(() => true, () => false);
    took = performance.now() - began;
  }
});
`;
