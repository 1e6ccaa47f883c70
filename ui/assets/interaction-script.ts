/** The theme switch, tooltips, map sliders, and one submission for each click. Every page works without it. */
export const INTERACTION_SCRIPT = `"use strict";
const root = document.documentElement;
if (localStorage.theme) root.dataset.theme = localStorage.theme;

addEventListener("click", ({ target }) => {
  if (!target.closest("#theme")) return;
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  localStorage.theme = root.dataset.theme = (root.dataset.theme ?? system) === "dark" ? "light" : "dark";
});

// Gives the element that is pointed at or has the focus, and where its tooltip goes.
let findTarget = () => [];

function showTip(find = findTarget) {
  findTarget = find;
  const [target, x, y] = find();
  const tip = document.getElementById("tip");
  const text = target?.closest("[data-tip]")?.dataset.tip;
  if (!tip) return;
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  tip.style.left = "0";
  const { offsetWidth: width, offsetHeight: height } = tip;
  tip.style.left = Math.max(4, Math.min(x + 14, root.clientWidth - width - 4)) + "px";
  tip.style.top = Math.max(4, y + 16 + height > innerHeight ? y - height - 12 : y + 16) + "px";
}
for (const type of ["pointermove", "pointerdown"]) {
  addEventListener(type, ({ clientX: x, clientY: y }) => showTip(() => [document.elementFromPoint(x, y), x, y]));
}
addEventListener("focusin", ({ target }) => {
  const box = () => target.getBoundingClientRect();
  if (target.matches(":focus-visible")) showTip(() => [target, box().left, box().bottom - 10]);
});
addEventListener("scroll", () => showTip(), true);
addEventListener("keydown", ({ key }) => key === "Escape" && showTip(() => []));
root.addEventListener("mouseleave", () => showTip(() => []));

function showFrame(map) {
  const slider = map.querySelector("input");
  const name = JSON.parse(map.dataset.frames)[slider.value];
  map.querySelector("output").textContent = slider.ariaValueText = name;
  for (const circle of map.querySelectorAll("circle")) {
    const [radius, shade, text] = circle.dataset.looks.split("|")[slider.value].split(";");
    circle.setAttribute("r", radius);
    circle.setAttribute("class", shade);
    circle.dataset.tip = circle.dataset.name + "\\n" + text;
  }
}
addEventListener("input", ({ target }) => target.closest(".map") && showFrame(target.closest(".map")));

addEventListener("submit", (event) => {
  if (event.target.getAttribute("method") !== "post") return;
  if (event.target.ariaBusy) event.preventDefault();
  event.target.ariaBusy = "true";
});
addEventListener("pageshow", () => {
  for (const form of document.querySelectorAll("[aria-busy]")) form.ariaBusy = null;
  document.querySelectorAll(".map").forEach(showFrame);
});
`;
