"use strict";

const readout = document.getElementById("readout");
const parsed = new WeakMap();

// A curve's points: where each is drawn, and its two values as text.
function pointsOf(curve) {
  if (!parsed.has(curve)) {
    const places = curve.getAttribute("d").replaceAll("h0.01", "").match(/-?[\d.]+/g) ?? [];
    const values = curve.dataset.values.split(" ");
    const points = [];
    for (let at = 0; at < places.length; at += 2) {
      points.push({ left: +places[at], top: +places[at + 1], x: values[at], y: values[at + 1] });
    }
    parsed.set(curve, points);
  }
  return parsed.get(curve);
}

function row(label, value, colour) {
  const line = document.createElement("div");
  line.append(document.createElement("span"), document.createElement("b"));
  line.firstChild.textContent = label;
  line.lastChild.textContent = value;
  line.style.borderColor = colour;
  return line;
}

function showValues(area, event) {
  const backdrop = area.querySelector("rect");
  const pointer = new DOMPoint(event.clientX, event.clientY).matrixTransform(backdrop.getScreenCTM().inverse());
  const heightCounts = backdrop.dataset.isTime === "true" ? 0 : 1;
  const distance = (point) => Math.hypot(point.left - pointer.x, heightCounts * (point.top - pointer.y));
  const nearest = [...area.querySelectorAll(".curve:not(.off)")]
    .filter((curve) => pointsOf(curve).length > 0)
    .map((curve) => ({ curve, point: pointsOf(curve).reduce((a, b) => (distance(b) < distance(a) ? b : a)) }))
    .sort((a, b) => Math.round(distance(a.point) - distance(b.point)));
  if (nearest.length === 0) return;

  const x = nearest[0].point.x;
  const rows = nearest.map(({ curve, point }) =>
    row(curve.dataset.series, point.x === x ? point.y : `${point.y} at ${point.x}`, curve.getAttribute("stroke")));
  readout.replaceChildren(row(backdrop.dataset.title, x, ""), ...rows);
  readout.hidden = false;
  const fitsRight = event.clientX + readout.offsetWidth + 32 < innerWidth;
  readout.style.left = `${Math.max(0, fitsRight ? event.clientX + 16 : event.clientX - readout.offsetWidth - 16)}px`;
  readout.style.top = `${Math.max(0, Math.min(event.clientY + 16, innerHeight - readout.offsetHeight - 4))}px`;
}

function toggle(key) {
  const isOff = !key.classList.contains("off");
  for (const part of key.closest("figure").querySelectorAll("[data-series]")) {
    if (part.dataset.series === key.dataset.series) part.classList.toggle("off", isOff);
  }
}

for (const area of document.querySelectorAll(".area")) {
  area.addEventListener("pointermove", (event) => showValues(area, event));
  area.addEventListener("pointerleave", () => (readout.hidden = true));
}
for (const key of document.querySelectorAll(".key")) {
  key.setAttribute("tabindex", "0");
  key.setAttribute("role", "button");
  key.addEventListener("click", () => toggle(key));
  key.addEventListener("keydown", (event) => event.key === "Enter" && toggle(key));
}
for (const filter of document.querySelectorAll("input")) {
  filter.addEventListener("input", () => {
    for (const line of filter.nextElementSibling.rows) {
      line.hidden = !line.textContent.toLowerCase().includes(filter.value.toLowerCase());
    }
  });
}
