// What a mouse or a finger does on a chart: pointing shows a tip, and dragging zooms or pans.

const tip = document.getElementById("tip");
const REACH = 4; // pixels from which a thing can be pointed at
const LEAST_DRAG = 8; // pixels: anything shorter is a click

function showTip(lines, event) {
  tip.hidden = !lines;
  if (!lines) return;
  tip.replaceChildren(...lines.filter(Boolean).map((line) => html("div", {}, [line])));
  const beside = (at, size, limit) => `${Math.max(0, at + 14 + size < limit ? at + 14 : at - 14 - size)}px`;
  tip.style.left = "0";
  tip.style.left = beside(event.clientX, tip.offsetWidth, document.documentElement.clientWidth);
  tip.style.top = beside(event.clientY, tip.offsetHeight, innerHeight);
}

// Of boxes that are equally near, the last: it is drawn over the others.
function nearest(boxes, { x, y }) {
  let [found, least] = [null, REACH];
  for (const box of boxes) {
    const distance = Math.max(box.left - x, x - box.right, box.top - y, y - box.bottom, 0);
    if (distance <= least) [found, least] = [box, distance];
  }
  return found;
}

const pictureIn = (element) => element.querySelector(":scope > svg");
const pointIn = (element, { clientX, clientY }) => new DOMPoint(clientX, clientY).matrixTransform(pictureIn(element).getScreenCTM().inverse());

// `current()` gives the view that is drawn in the element: its `from` and `to`, `at(x)` for the place under a pixel, its
// `panels`, and its `targets`, which are boxes that `describe` gives a tip for. `show(from, to)` draws another view.
function followPointer(element, { current, describe, show, reset }) {
  let drag = null;
  const point = (event) => {
    const target = nearest(current().targets, pointIn(element, event));
    showTip(target && describe(target), event);
  };
  const selection = (event) => {
    const { left, right } = drag.view.panels[0];
    const [first, second] = [drag.x, pointIn(element, event).x].map((x) => clamped(x, left, right));
    return { left: Math.min(first, second), right: Math.max(first, second) };
  };
  const endDrag = () => {
    drag?.shade.remove();
    drag = null;
  };

  element.onpointerdown = (event) => {
    const [view, { x, y }] = [current(), pointIn(element, event)];
    if (event.button || x < view.panels[0].left - REACH || y < view.panels[0].top) return;
    const isOnAxis = !view.panels.some(({ top, bottom }) => y >= top && y <= bottom);
    drag = { view, x, pans: isOnAxis || event.shiftKey, shade: svg("path", { class: "selection" }) };
    element.setPointerCapture(event.pointerId);
    point(event); // a finger cannot hover
  };
  element.onpointermove = (event) => {
    if (!drag) return point(event);
    const { view, x, pans, shade } = drag;
    const shift = view.at(x) - view.at(pointIn(element, event).x);
    tip.hidden = true;
    if (pans) return show(view.from + shift, view.to + shift);
    shade.setAttribute("d", view.panels.map((panel) => outline({ ...panel, ...selection(event) })).join(""));
    pictureIn(element).append(shade);
  };
  element.onpointerup = (event) => {
    if (drag && !drag.pans) {
      const { left, right } = selection(event);
      if (right - left >= LEAST_DRAG) show(drag.view.at(left), drag.view.at(right));
    }
    endDrag();
  };
  element.onpointercancel = endDrag;
  element.onpointerleave = (event) => (tip.hidden ||= event.pointerType !== "touch");
  element.ondblclick = () => reset();
}

addEventListener("scroll", () => (tip.hidden = true));
